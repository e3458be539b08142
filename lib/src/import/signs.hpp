#pragma once

#include <string>
#include <string_view>

// Guesses at what unread text is. No data is imported from these guesses: they only decide how strongly the user is
// warned that the text was skipped.

namespace nvmelens::imported {

/// Whether `name`, the name_of() a label or key, is that of a figure that can raise an alarm.
bool names_health(std::string_view name);

/// Whether the line seems to give such a figure. A sentence about them does not.
bool shows_health(std::string_view line);

/// Whether the line is how a tool says that it could not read a drive or reach a host.
bool shows_failure(std::string_view text);

/// Whether the line has such a figure among the headings of a table.
bool heads_health_table(std::string_view line);

/// Whether the line is a row of a hex dump, which could be of any page.
bool is_dump_row(std::string_view line);

/// If the line starts an unsupported tool's output or format, a description of it and advice on what to save instead.
/// Otherwise empty.
std::string other_output(std::string_view line);

/// The same for a line of a supported page that cannot be read because its heading or first field is missing.
std::string fragment_of(std::string_view line);

}  // namespace nvmelens::imported
