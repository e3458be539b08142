#pragma once

#include <string>
#include <string_view>

// What text that no reader took seems to be. Nothing is read on these grounds: they decide how loudly it is passed
// over.

namespace nvmelens::imported {

/// Whether this name_of() a label or key is that of a figure that an alarm can rest on.
bool names_health(std::string_view name);

/// Whether the line seems to give such a figure. A sentence about them does not.
bool shows_health(std::string_view line);

/// Whether the line is how a tool says that it could not read a drive or reach a host.
bool shows_failure(std::string_view text);

/// Whether the line has such a figure among the headings of a table.
bool heads_health_table(std::string_view line);

/// Whether the line is a row of a hex dump, which could be of any page.
bool is_dump_row(std::string_view line);

/// What starts at this line, if that is another tool's output or a form that is not read, with what to save instead.
/// Otherwise empty.
std::string other_output(std::string_view line);

/// The same for a line of a page that is read, but only with its heading or its first field.
std::string fragment_of(std::string_view line);

}  // namespace nvmelens::imported
