// The settings file, read and written.

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "change/parts.hpp"
#include "fields/json.hpp"
#include "nvmelens/settings.hpp"
#include "nvmelens/spelling.hpp"
#include "nvmelens/text.hpp"

namespace nvmelens {
namespace {

constexpr std::int64_t file_version = 1;
constexpr unsigned most_declared_namespaces = 1024;
constexpr std::size_t most_entries = 1024;

/// A value in the file, with the path that names it in a message.
class SettingsEntry {
public:
    SettingsEntry(View value, std::string path) : value_(value), path_(std::move(path)) {}

    [[nodiscard]] Error fault(const std::string& words) const {
        return {ErrorKind::usage, fmt::format("{} {}", path_.empty() ? "the file" : path_, words)};
    }

    [[nodiscard]] Error invalid(std::string_view wanted) const {
        return fault(fmt::format("is not valid; use {}", wanted));
    }

    /// Throws unless it is an object with only these keys, each at most once.
    void allow(const std::vector<std::string>& keys) const {
        if (value_.get<Object>() == nullptr) {
            throw invalid("an object with " + join(keys));
        }
        std::set<std::string_view> seen;
        for (const Member& member : value_.members()) {
            const std::string_view key = member.field->key;
            if (std::ranges::count(keys, key) == 0) {
                throw child(member).fault("is an unknown key; the keys here are " + join(keys));
            }
            if (!seen.insert(key).second) {
                throw child(member).fault("is given twice; remove one");
            }
        }
    }

    [[nodiscard]] std::optional<SettingsEntry> find(std::string_view key) const {
        for (const Member& member : value_.members()) {
            if (member.field->key == key) {
                return child(member);
            }
        }
        return {};
    }

    [[nodiscard]] SettingsEntry at(std::string_view key) const {
        if (std::optional<SettingsEntry> found = find(key)) {
            return *found;
        }
        throw fault(fmt::format("needs the key \"{}\"", key));
    }

    [[nodiscard]] std::vector<SettingsEntry> items() const {
        if (value_.get<Array>() == nullptr) {
            throw invalid("a list");
        }
        std::vector<SettingsEntry> entries;
        for (const View item : value_.items()) {
            entries.emplace_back(item, fmt::format("{}[{}]", path_, entries.size()));
        }
        return entries;
    }

    /// What `parse` makes of a string, or of an integer's digits.
    template <class Parse>
    [[nodiscard]] auto parsed(Parse parse, std::string_view wanted) const {
        const bool is_scalar = value_.get<std::string>() != nullptr || value_.get<std::int64_t>() != nullptr;
        if (const auto result = parse(value_.text()); result && is_scalar) {
            return *result;
        }
        throw invalid(wanted);
    }

    template <class Integer>
    [[nodiscard]] Integer number(Integer least, Integer most) const {
        const std::string wanted = fmt::format("a number from {} to {}", least, most);
        const std::uint64_t value = parsed(parse_number, wanted);
        if (value < least || value > most) {
            throw invalid(wanted);
        }
        return static_cast<Integer>(value);
    }

    /// An id, which is never 0, if the key is there.
    template <class Integer>
    [[nodiscard]] std::optional<Integer> id(std::string_view key,
                                            Integer most = std::numeric_limits<Integer>::max()) const {
        const std::optional<SettingsEntry> found = find(key);
        return found ? std::optional(found->number<Integer>(1, most)) : std::nullopt;
    }

    [[nodiscard]] bool flag(std::string_view key) const {
        const std::optional<SettingsEntry> found = find(key);
        if (found && found->value_.get<bool>() == nullptr) {
            throw found->invalid("true or false");
        }
        return found && found->value_.is_true();
    }

    [[nodiscard]] std::string text() const {
        const auto* const string = value_.get<std::string>();
        if (string == nullptr || string->find('\0') != std::string::npos) {
            throw invalid("a text in quotes");
        }
        return *string;
    }

    [[nodiscard]] bool is(std::string_view word) const { return lower_case(value_.text()) == word; }
    [[nodiscard]] std::optional<double> percent() const { return parse_percent(value_.text()); }

private:
    [[nodiscard]] SettingsEntry child(const Member& member) const {
        return {View(member), fmt::format("{}{}{}", path_, path_.empty() ? "" : ".", member.field->key)};
    }

    View value_;
    std::string path_;
};

LevelSetting read_level(const SettingsEntry& entry) {
    entry.allow({"set", "level", "save"});
    constexpr std::string_view wanted = R"(0 to 15, "default" or "fast-fail")";
    const unsigned level = entry.at("level").parsed(parse_level, wanted);
    if (level > 15) {
        throw entry.at("level").invalid(wanted);
    }
    return {entry.id<std::uint16_t>("set"), level, entry.flag("save")};
}

AttributeSetting read_attribute(const SettingsEntry& entry) {
    entry.allow({"id", "data_hex", "nsid"});
    const Uuid id = entry.at("id").parsed(parse_uuid, "a UUID");
    if (id == Uuid{}) {
        throw entry.at("id").invalid("another UUID, since all zeroes mark an unused slot");
    }
    const std::optional<Bytes> data = from_hex(entry.at("data_hex").text());
    if (!data || data->size() > max_attribute_bytes) {
        throw entry.at("data_hex").invalid(fmt::format("up to {} pairs of hex digits", max_attribute_bytes));
    }
    return {id, *data, entry.id<std::uint32_t>("nsid", all_namespaces - 1)};
}

FeatureSetting read_feature(const SettingsEntry& entry) {
    entry.allow({"id", "uuid", "value", "save"});
    FeatureSetting feature{.id = entry.at("id").number<std::uint8_t>(1, UINT8_MAX),
                           .value = entry.at("value").number<std::uint32_t>(0, UINT32_MAX),
                           .save = entry.flag("save")};
    if (!plain_feature_selector(feature.id)) {
        throw entry.at("id").fault(
            "names a feature whose value is not one dword; use recovery_levels, "
            "performance_attributes or `nvmelens set-feature`");
    }
    if (const std::optional<SettingsEntry> uuid = entry.find("uuid")) {
        feature.uuid = uuid->parsed(parse_uuid_or_name, "a UUID, or a name such as OCP");
    }
    return feature;
}

std::uint64_t read_size(const SettingsEntry& entry, std::uint64_t most, std::string_view wanted) {
    const uint128 bytes = entry.parsed(parse_size, wanted);
    if (bytes == 0 || bytes > most) {
        throw entry.invalid(wanted);
    }
    return static_cast<std::uint64_t>(bytes);
}

NamespaceSetting read_namespace(const SettingsEntry& entry) {
    entry.allow({"set", "group", "size", "block_size", "count"});
    const SettingsEntry size = entry.at("size");
    NewNamespace shape{.nvm_set = entry.id<std::uint16_t>("set"),
                       .attach = true,
                       .endurance_group = entry.id<std::uint16_t>("group"),
                       .size_percent = size.percent()};
    if (size.is("max")) {
        throw size.fault(
            R"(cannot be "max", which would be another size at each run; use bytes, or a share as in "50%")");
    }
    if (!shape.size_percent) {
        shape.size_bytes = read_size(size, INT64_MAX, R"(bytes, as in "96GiB", or a share, as in "50%")");
    }
    if (shape.nvm_set && shape.endurance_group) {
        throw entry.fault(R"(has both "set" and "group"; the set decides the group)");
    }
    if (const std::optional<SettingsEntry> block = entry.find("block_size")) {
        shape.block_bytes = static_cast<std::uint32_t>(read_size(*block, UINT32_MAX, R"(bytes, as in 4096 or "4k")"));
    }
    return {shape, entry.id<unsigned>("count", most_declared_namespaces).value_or(1)};
}

/// Two items with the same `subject` would undo each other at every run.
template <class Setting>
std::vector<Setting> read_list(const SettingsEntry& drive, std::string_view key, Setting (*read)(const SettingsEntry&),
                               std::string (*subject)(const Setting&) = nullptr) {
    const std::optional<SettingsEntry> list = drive.find(key);
    std::vector<Setting> settings;
    std::set<std::string> subjects;
    for (const SettingsEntry& item : list ? list->items() : std::vector<SettingsEntry>()) {
        settings.push_back(read(item));
        if (settings.size() > most_entries) {
            throw item.fault(fmt::format("is one too many; a list has at most {} entries", most_entries));
        }
        if (subject != nullptr && !subjects.insert(subject(settings.back())).second) {
            throw item.fault("is about the same setting as an earlier entry; remove one");
        }
    }
    return settings;
}

std::string level_subject(const LevelSetting& level) {
    return std::to_string(level.nvm_set.value_or(0));
}

std::string attribute_subject(const AttributeSetting& attribute) {
    return to_string(attribute.id) + std::to_string(attribute.nsid.value_or(0));
}

std::string feature_subject(const FeatureSetting& feature) {
    return fmt::format("{} {} {}", feature.id, to_string(feature.uuid.value_or(Uuid())),
                       feature.value & plain_feature_selector(feature.id).value_or(0));
}

DriveSettings read_drive(const SettingsEntry& entry) {
    entry.allow({"match", "recovery_levels", "performance_attributes", "features", "namespaces"});
    DriveSettings drive{
        .recovery_levels = read_list(entry, "recovery_levels", read_level, level_subject),
        .performance_attributes = read_list(entry, "performance_attributes", read_attribute, attribute_subject),
        .features = read_list(entry, "features", read_feature, feature_subject),
        .namespaces = read_list(entry, "namespaces", read_namespace),
    };
    if (const std::optional<SettingsEntry> match = entry.find("match")) {
        match->allow({"model", "serial", "firmware"});
        const auto pattern = [&](std::string_view key) {
            const std::optional<SettingsEntry> found = match->find(key);
            return found ? std::optional(found->text()) : std::nullopt;
        };
        drive.model = pattern("model");
        drive.serial = pattern("serial");
        drive.firmware = pattern("firmware");
    }
    return drive;
}

/// The members of an object on one line, as people write them in a list of settings.
class JsonLine {
public:
    JsonLine& text(std::string_view key, const std::optional<std::string>& value) {
        return value ? raw(key, json_string(*value)) : *this;
    }
    JsonLine& number(std::string_view key, std::optional<std::uint64_t> value) {
        return value ? raw(key, std::to_string(*value)) : *this;
    }
    JsonLine& flag(std::string_view key, bool value) { return value ? raw(key, "true") : *this; }

    [[nodiscard]] std::string object() const { return "{" + join(members_) + "}"; }

private:
    JsonLine& raw(std::string_view key, const std::string& json) {
        members_.push_back(fmt::format("\"{}\": {}", key, json));
        return *this;
    }

    std::vector<std::string> members_;
};

std::string written(const LevelSetting& level) {
    return JsonLine().number("set", level.nvm_set).number("level", level.level).flag("save", level.save).object();
}

std::string written(const AttributeSetting& attribute) {
    return JsonLine()
        .text("id", to_string(attribute.id))
        .text("data_hex", to_hex(attribute.data))
        .number("nsid", attribute.nsid)
        .object();
}

std::string written(const FeatureSetting& feature) {
    return JsonLine()
        .text("id", fmt::format("{:02X}h", feature.id))
        .text("uuid", feature.uuid ? std::optional(to_string(*feature.uuid)) : std::nullopt)
        .number("value", feature.value)
        .flag("save", feature.save)
        .object();
}

std::string written(const NamespaceSetting& setting) {
    const NewNamespace& shape = setting.shape;
    JsonLine line;
    line.number("set", shape.nvm_set).number("group", shape.endurance_group);
    if (shape.size_percent) {
        line.text("size", fmt::format("{}%", *shape.size_percent));
    } else {
        line.number("size", shape.size_bytes);
    }
    return line.number("block_size", shape.block_bytes).number("count", setting.count).object();
}

template <class Setting>
std::string written_list(std::string_view key, const std::vector<Setting>& settings) {
    std::string text;
    for (const Setting& setting : settings) {
        text += (text.empty() ? "\n        " : ",\n        ") + written(setting);
    }
    return text.empty() ? "" : fmt::format(",\n      \"{}\": [{}\n      ]", key, text);
}

}  // namespace

Settings parse_settings(std::string_view text) {
    JsonReader reader;
    const JsonDocument document = reader.read(text, {.comments = true});
    if (document.fault) {
        const std::string_view before = text.substr(0, *document.fault);
        throw Error(
            ErrorKind::usage,
            fmt::format("line {} {}; `nvmelens settings export` prints a sound file",
                        std::ranges::count(before, '\n') + 1,
                        before.size() == text.size() ? "ends the file before its JSON is whole" : "is not valid JSON"));
    }
    const SettingsEntry file(View(document.root), "");
    if (const std::optional<SettingsEntry> version = file.find("version");
        version && version->number<std::uint32_t>(0, UINT32_MAX) != file_version) {
        throw version->fault(fmt::format("is not {}, the only one that this release reads", file_version));
    }
    file.allow({"version", "drives"});
    static_cast<void>(file.at("version"));
    Settings settings;
    for (const SettingsEntry& drive : file.at("drives").items()) {
        settings.push_back(read_drive(drive));
    }
    return settings;
}

std::string settings_json(const Settings& settings) {
    std::string drives;
    for (const DriveSettings& drive : settings) {
        drives += fmt::format("{}\n    {{\n      \"match\": {}{}{}{}{}\n    }}", drives.empty() ? "" : ",",
                              JsonLine()
                                  .text("model", drive.model)
                                  .text("serial", drive.serial)
                                  .text("firmware", drive.firmware)
                                  .object(),
                              written_list("recovery_levels", drive.recovery_levels),
                              written_list("performance_attributes", drive.performance_attributes),
                              written_list("features", drive.features), written_list("namespaces", drive.namespaces));
    }
    return fmt::format("{{\n  \"version\": {},\n  \"drives\": [{}\n  ]\n}}\n", file_version, drives);
}

}  // namespace nvmelens
