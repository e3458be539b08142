// Functions that only the tools of releases 0.1.0 and 0.2.0 call. They parsed saved JSON themselves.

#include "fields/json.hpp"
#include "import/importer.hpp"
#include "nvmelens/capture.hpp"
#include "nvmelens/import.hpp"
#include "nvmelens/input.hpp"

namespace nvmelens {

bool is_capture(std::string_view json) {
    return json.find(R"("nvmelens-capture")") != std::string_view::npos &&
           json.find(R"("schema_version")") == std::string_view::npos;
}

void require_shallow_json(std::string_view text) {
    const auto drop = [](std::string_view /*list*/, Value& item) {
        item = {};
        return true;
    };
    JsonReader().read(text, {.shrink = drop});
}

void import_reports(std::string_view text, const std::string& source_file, const ImportHandlers& handlers) {
    JsonReader reader;
    const auto parse = [&](const std::string& json) {
        return handlers.claim_json && handlers.claim_json(json) ? JsonDocument() : reader.read(json);
    };
    imported::Importer importer(parse, {});
    importer.read_text(text);
    for (const SkippedInput& part : importer.finish(source_file, handlers.drive)) {
        if (handlers.passed_over && (!part.passed_over || part.may_hold_health)) {
            handlers.passed_over(part.reason);
        }
    }
}

}  // namespace nvmelens
