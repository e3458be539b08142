#pragma once

#include <functional>

#include "fields/json.hpp"
#include "import/readers.hpp"
#include "nvmelens/import.hpp"

namespace nvmelens::imported {

/// Gathers what smartctl and nvme-cli printed in one file, and makes reports of it.
class Importer {
public:
    /// Sends each line to the reader whose output it is, and each JSON document among the lines to `each_document`.
    void read_text(std::string_view text, const std::function<void(const std::string& json)>& each_document);

    /// Is offered each object before the tools' readers are, with whether it is cut short. Returns whether it took it.
    using Claim = std::function<bool(Value& object, bool cut)>;
    /// Finds the tools' objects in the document: scripts put them into lists, or under the names of the drives.
    void read_json(JsonDocument document, const Claim& claim);

    void finish(const std::string& source_file, const ImportHandlers& handlers);

private:
    void read_line(const pasted::Line& line);
    bool read_caption(std::string_view line);
    void search(Value& value, const Field* key, std::size_t open_levels, const Claim& claim);
    void close_text();

    Parts parts_;
    SmartctlText smartctl_{parts_};
    NvmeCliText nvme_cli_{parts_};
};

}  // namespace nvmelens::imported
