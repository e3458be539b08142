#include "released/absent.hpp"

#include <algorithm>

#include "fields/table.hpp"
#include "nvmelens/text.hpp"

namespace nvmelens {
namespace {

std::size_t hash_of(const DriveReport& report) {
    std::size_t hash = 0;
    for (const std::string& path : report.absent) {
        hash += std::hash<std::string>()(path);
    }
    return hash;
}

/// "namespaces.nguid" stands for that key of every namespace.
std::string without_positions(std::string_view path) {
    std::vector<std::string> keys;
    for (const std::string_view step : split(path, '.')) {
        if (step.find_first_not_of("0123456789") != std::string_view::npos) {
            keys.emplace_back(step);
        }
    }
    return join(keys, ".");
}

}  // namespace

bool DriveReport::lacks(std::string_view path) const {
    while (!absent.contains(path)) {
        const std::size_t dot = path.rfind('.');
        if (dot == std::string_view::npos) {
            return false;
        }
        path = path.substr(0, dot);
    }
    return true;
}

void fill_absent(DriveReport& report) {
    report.absent.clear();
    if (report.source_file) {
        std::string path;
        fields_of<DriveReport>().visit_members(
            &report, path, [&](const std::string& parent, std::string_view key, Unknown& unknown, MemberId member) {
                if (unknown.contains(member)) {
                    report.absent.insert(parent + std::string(key));
                }
            });
        if (report.health && !known_life_reported(*report.health)) {
            report.absent.emplace("health.life_reported");
        }
    } else {
        // A report read from a drive can lack only whole sections. Skip the tables: building them slows short commands.
        for (const Section section : all_sections()) {
            if (report.unknown.contains(member_of(section))) {
                report.absent.emplace(to_string(section));
            }
        }
    }
    report.absent_hash = hash_of(report);
}

bool has_edited_absent(const DriveReport& report) {
    return hash_of(report) != report.absent_hash;
}

AsEdited::AsEdited(const DriveReport& report) : report_(report) {
    if (!has_edited_absent(report)) {
        return;
    }
    copy_ = std::make_unique<DriveReport>(report);
    // Release 0.2.0 judged a log that a program had put in, even if `absent` still named it.
    for (const Section section : all_sections()) {
        if (report.holds(section) && section != Section::health && section != Section::controller) {
            copy_->absent.erase(std::string(to_string(section)));
        }
    }
    copy_->absent_hash = hash_of(*copy_);
    std::string path;
    fields_of<DriveReport>().visit_members(
        copy_.get(), path, [&](const std::string& parent, std::string_view key, Unknown& unknown, MemberId member) {
            const std::string whole = parent + std::string(key);
            unknown.erase(member);
            if (copy_->lacks(whole) || copy_->lacks(without_positions(whole))) {
                unknown.insert(member);
            }
        });
    if (copy_->health && report.lacks("health.life_reported") && !copy_->health->available_spare_percent) {
        copy_->health->unknown.insert(&Health::available_spare_percent);
    }
}

}  // namespace nvmelens
