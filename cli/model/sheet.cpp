#include "cli/model/sheet.hpp"

namespace nvmelens::cli {
namespace {

void collect(View owner, std::string_view path, Sheet::Values& found) {
    const std::size_t dot = path.find('.');
    const View inner = owner.find(path.substr(0, dot));
    if (dot == std::string_view::npos) {
        if (inner.present()) {
            found.push_back(inner);
        }
        return;
    }
    for (const View item : inner.get<Array>() != nullptr ? inner.items() : std::vector{inner}) {
        collect(item, path.substr(dot + 1), found);
    }
}

}  // namespace

void Sheet::add(std::initializer_list<View> owners) {
    std::vector<Values>& row = rows.emplace_back();
    for (const Column& column : columns) {
        Values& found = row.emplace_back();
        for (const View owner : owners) {
            if (found.empty()) {
                collect(owner, column.path.empty() ? column.heading : column.path, found);
            }
        }
    }
}

}  // namespace nvmelens::cli
