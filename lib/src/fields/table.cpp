#include "fields/table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "fields/json.hpp"

namespace nvmelens {
namespace {

void* address_of(void* item, MemberId member) {
    return static_cast<std::byte*>(item) + member.offset();
}

const void* address_of(const void* item, MemberId member) {
    return static_cast<const std::byte*>(item) + member.offset();
}

/// Finds the keys of a saved object, which are in their table's order unless the file was edited.
class SavedMembers {
public:
    explicit SavedMembers(View object)
        : members_(object.members()), has_digits_(std::ranges::any_of(members_, [](const Member& each) {
              return each.field->key.ends_with(digits_suffix);
          })) {}

    View take(std::string_view key) {
        for (std::size_t tried = 0; tried < members_.size(); ++tried) {
            const Member& member = members_[next_];
            next_ = next_ + 1 == members_.size() ? 0 : next_ + 1;
            if (member.field->key == key) {
                return View(member).null() && has_digits_ ? with_digits(member) : View(member);
            }
        }
        return {};
    }

private:
    [[nodiscard]] View with_digits(const Member& null) const {
        const std::string_view key = null.field->key;
        const auto digits = std::ranges::find_if(members_, [&](const Member& each) {
            const std::string_view name = each.field->key;
            return name.size() == key.size() + digits_suffix.size() && name.ends_with(digits_suffix) &&
                   name.starts_with(key);
        });
        return View(digits == members_.end() ? null : *digits);
    }

    std::span<const Member> members_;
    bool has_digits_;
    std::size_t next_ = 0;
};

}  // namespace

Error wrong_kind(View value) {
    return {ErrorKind::usage, fmt::format("'{}' holds a value of the wrong kind; save the inventory again",
                                          value.field() != nullptr ? value.field()->key : "drives")};
}

// Out of line, so that each table need not compile them.
AnyRow::AnyRow(Field description, RowAccess how) : field(std::move(description)), access(std::move(how)) {}
AnyRow::AnyRow(const AnyRow&) = default;
AnyRow::~AnyRow() = default;
Table::Table(std::string_view schema_name, std::optional<MemberId> unknown)
    : FieldTable{schema_name}, unknown_(unknown) {}
Table::~Table() = default;

void Table::add(const AnyRow& row) {
    const Table* const inner = row.access.flattened;
    for (const Field& field : inner != nullptr ? std::span(inner->fields) : std::span(&row.field, 1)) {
        Field& added = fields.emplace_back(field);
        added.table = this;
        added.use |= row.field.use;
        added.shape.nullable |= inner != nullptr;
    }
    rows_.push_back(row.access);
}

Value Table::describe_at(const void* item, const Filter& wanted) const {
    const auto* const unknown = unknown_ ? static_cast<const Unknown*>(address_of(item, *unknown_)) : nullptr;
    const auto value_of = [&](const RowAccess& row) {
        if (row.member && unknown != nullptr && unknown->contains(*row.member)) {
            return Value();
        }
        return row.get ? row.get(item) : row.member ? row.type->write(address_of(item, *row.member)) : Value();
    };
    Object members;
    members.reserve(fields.size());
    auto field = fields.begin();
    for (const RowAccess& row : rows_) {
        if (row.flattened == nullptr) {
            if (!wanted || wanted(*field)) {
                members.push_back({&*field, value_of(row)});
            }
            ++field;
            continue;
        }
        Value inner = value_of(row);
        for (std::size_t i = 0; i < row.flattened->fields.size(); ++i, ++field) {
            members.push_back({&*field, View(inner).null() ? Value() : std::move((*inner.get<Object>())[i].value)});
        }
    }
    return Value(std::move(members));
}

void Table::fill_row(const RowAccess& row, View value, void* item, Nulls nulls) const {
    const bool is_known = row.set ? row.set(item, value, nulls)
                                  : !row.member || row.type->read(value, address_of(item, *row.member), nulls);
    if (!is_known && row.member && unknown_) {
        static_cast<Unknown*>(address_of(item, *unknown_))->insert(*row.member);
    }
}

bool Table::fill_at(View object, void* item, Nulls nulls) const {
    if (object.null()) {
        return false;
    }
    if (object.get<Object>() == nullptr) {
        throw wrong_kind(object);
    }
    SavedMembers saved(object);
    auto field = fields.begin();
    for (const RowAccess& row : rows_) {
        if (row.flattened == nullptr) {
            fill_row(row, saved.take(field->key), item, nulls);
            ++field;
            continue;
        }
        // If all its fields are null, the flattened member was empty when it was saved.
        const auto end = field + std::ssize(row.flattened->fields);
        if (std::any_of(field, end, [&](const Field& each) { return !saved.take(each.key).null(); })) {
            fill_row(row, object, item, nulls);
        }
        field = end;
    }
    return true;
}

void Table::visit_members(void* item, std::string& path, const MemberVisitor& visit) const {
    if (!unknown_) {
        return;
    }
    const std::size_t length = path.size();
    auto field = fields.begin();
    for (const RowAccess& row : rows_) {
        const std::string_view key = row.flattened == nullptr ? field->key : "";
        const Type type = field->shape.item ? field->shape.item->type : field->shape.type;
        field += row.flattened == nullptr ? 1 : std::ssize(row.flattened->fields);
        if (row.member && !key.empty()) {
            visit(path, key, *static_cast<Unknown*>(address_of(item, *unknown_)), *row.member);
        }
        if (!row.member || row.type == nullptr || (type != Type::object && !key.empty())) {
            continue;
        }
        const auto descend = [&](const Table& table, void* record, std::optional<std::size_t> index) {
            path.append(key).append(key.empty() ? "" : ".").append(index ? std::to_string(*index) + "." : "");
            table.visit_members(record, path, visit);
            path.resize(length);
        };
        row.type->visit_records(address_of(item, *row.member), std::cref(descend), {});
    }
}

}  // namespace nvmelens
