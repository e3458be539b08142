#pragma once

#include <functional>
#include <initializer_list>

#include "fields/convert.hpp"
#include "nvmelens/error.hpp"
#include "nvmelens/unknown.hpp"

// Field tables: one row per key feeds the tables, JSON, CSV, metrics, schema and manual, and reads saved JSON back.

namespace nvmelens {

class Table;

/// "'key' holds a value of the wrong kind".
Error wrong_kind(View value);

/// Is called with a struct, its table and, in a list, its position.
using RecordVisitor = std::function<void(const Table&, void* record, std::optional<std::size_t> index)>;

/// Type-erased operations on a member, given its address. All members of one type share them.
struct MemberType {
    Value (*write)(const void* member);
    bool (*read)(View, void* member, Nulls);
    void (*visit_records)(void* member, const RecordVisitor&, std::optional<std::size_t> index);
};

template <class T>
void visit_records(void* member, const RecordVisitor& visit, std::optional<std::size_t> index) {
    T& value = *static_cast<T*>(member);
    if constexpr (is_optional<T>) {
        if (value) {
            visit_records<typename T::value_type>(&*value, visit, index);
        }
    } else if constexpr (is_list<T>) {
        for (std::size_t i = 0; i < value.size(); ++i) {
            visit_records<typename T::value_type>(&value[i], visit, i);
        }
    } else if constexpr (!is_scalar<T>) {
        visit(fields_of<T>(), member, index);
    }
}

template <class T>
inline constexpr MemberType member_type{
    [](const void* member) { return to_value(*static_cast<const T*>(member)); },
    [](View value, void* member, Nulls nulls) { return from_value(value, *static_cast<T*>(member), nulls); },
    visit_records<T>,
};

/// How a row gets at its value. Types are erased, so that tables cost little to compile.
struct RowAccess {
    std::optional<MemberId> member{};                    ///< the member shown; the row is null if it is unknown
    const MemberType* type = nullptr;                    ///< of that member, unless the row converts it
    std::function<Value(const void* item)> get{};        ///< for a row that is no plain member
    std::function<bool(void* item, View, Nulls)> set{};  ///< as from_value(); none if it follows from others
    const Table* flattened = nullptr;  ///< the member's own table, whose rows stand in this one's place
};

/// For a computed row that must also be read back from saved JSON: `set` takes what `get` returns.
template <class Get, class Set>
struct TwoWay {
    Get get;
    Set set;
    std::optional<MemberId> member{};

    auto operator()(const auto& item) const { return std::invoke(get, item); }
};

template <class Get, class Set>
TwoWay<Get, Set> two_way(Get get, Set set, std::optional<MemberId> member = {}) {
    return {get, set, member};
}

/// For an integer whose JSON key may never be null. Unless `test` holds, tables show "-" and there is no metric.
template <class T, class Integer, class Test>
auto reported_if(Integer T::* member, Test test) {
    return two_way(
        [=](const T& item) { return Flagged{static_cast<std::int64_t>(item.*member), std::invoke(test, item)}; },
        [=](T& item, Flagged read) { item.*member = static_cast<Integer>(read.value); }, member);
}

/// For a text that is null where it is empty.
template <class T>
auto optional_text(std::string T::* member) {
    return two_way([member](const T& item) { return unless_empty(item.*member); },
                   [member](T& item, const std::optional<std::string>& text) { item.*member = text.value_or(""); });
}

/// For a member of a member, as if it were T's own.
template <class Inner>
struct Nested {
    MemberId member;
};

template <class T, class Outer, class Inner>
Nested<Inner> nested(Outer T::* outer, Inner Outer::* inner) {
    return {MemberId(MemberId(outer).offset() + MemberId(inner).offset())};
}

/// For a key whose value the caller puts in afterwards, with Value::at().
template <class Shown>
struct FilledLater {};

template <class Shown>
FilledLater<Shown> filled_later() {
    return {};
}

/// A row of a table, of whatever struct.
struct AnyRow {
    AnyRow(Field description, RowAccess how);
    AnyRow(const AnyRow&);
    AnyRow& operator=(const AnyRow&) = delete;
    ~AnyRow();

    Field field;
    RowAccess access;
};

/// A key, its column's heading, a member of T or a function of one, its unit, its help and its Use.
/// The heading, or the heading and the unit, may be left out.
template <class T>
struct Row : AnyRow {
    template <class Get>
    Row(const char* key, const char* heading, Get get, Unit unit, const char* help, unsigned use = plain)
        : AnyRow({key, heading, unit, help, use, shape_for(get)}, access_for(get)) {}

    template <class Get>
    Row(const char* key, Get get, Unit unit, const char* help, unsigned use = plain)
        : Row(key, "", get, unit, help, use) {}

    template <class Get>
    Row(const char* key, Get get, const char* help, unsigned use = plain) : Row(key, "", get, Unit::none, help, use) {}

    /// All the rows of a member's table, as if they were T's own.
    template <class Inner>
    explicit Row(std::optional<Inner> T::* member, unsigned use)
        : AnyRow({.use = use}, {member, &member_type<std::optional<Inner>>, {}, {}, &fields_of<Inner>()}) {}

private:
    template <class Inner>
    static Shape shape_for(Nested<Inner> /*get*/) {
        return shape_of<Inner>();
    }

    template <class Shown>
    static Shape shape_for(FilledLater<Shown> /*get*/) {
        return shape_of<Shown>();
    }

    template <class Get>
    static Shape shape_for(const Get& /*get*/) {
        return shape_of<std::remove_cvref_t<std::invoke_result_t<Get, const T&>>>();
    }

    template <class Inner>
    static RowAccess access_for(Nested<Inner> get) {
        return {get.member, &member_type<Inner>};
    }

    template <class Shown>
    static RowAccess access_for(FilledLater<Shown> /*get*/) {
        return {};
    }

    template <class Get>
    static RowAccess access_for(const Get& get) {
        using Shown = std::remove_cvref_t<std::invoke_result_t<Get, const T&>>;
        RowAccess access;
        if constexpr (std::is_member_object_pointer_v<Get>) {
            access = {static_cast<Shown T::*>(get), &member_type<Shown>};
        } else {
            access.get = [get](const void* item) { return to_value(std::invoke(get, *static_cast<const T*>(item))); };
        }
        if constexpr (requires { get.set; }) {
            access.member = get.member;
            access.set = [set = get.set](void* item, View value, Nulls nulls) {
                Shown read{};
                const bool is_known = from_value(value, read, nulls);
                if (is_known) {
                    set(*static_cast<T*>(item), std::move(read));
                }
                return is_known;
            };
        }
        return access;
    }
};

/// A FieldTable that can read and fill its struct.
class Table : public FieldTable {
public:
    using Filter = std::function<bool(const Field&)>;

    Table(const Table&) = delete;
    Table& operator=(const Table&) = delete;
    ~Table();

    /// Calls `visit` for each row that shows a member, in `item` and in all the structs within it, with the path of
    /// JSON keys that leads there: "namespaces.0.nguid".
    using MemberVisitor = std::function<void(const std::string& parent, std::string_view key, Unknown&, MemberId)>;
    void visit_members(void* item, std::string& path, const MemberVisitor& visit) const;

protected:
    Table(std::string_view schema_name, std::optional<MemberId> unknown);

    void add(const AnyRow& row);
    [[nodiscard]] Value describe_at(const void* item, const Filter& wanted) const;
    bool fill_at(View object, void* item, Nulls nulls) const;

private:
    void fill_row(const RowAccess& row, View value, void* item, Nulls nulls) const;

    std::optional<MemberId> unknown_;  ///< where the struct keeps its Unknown, if it has one
    std::vector<RowAccess> rows_;      ///< a flattened one stands for several of `fields`
};

template <class T>
class Fields : public Table {
public:
    Fields(std::string_view schema_name, std::initializer_list<Row<T>> rows, std::initializer_list<Row<T>> more = {})
        : Table(schema_name, unknown_member()) {
        for (const std::initializer_list<Row<T>>& list : {rows, more}) {
            for (const AnyRow& row : list) {
                add(row);
            }
        }
    }

    /// An object of all the fields, or of those that are `wanted`. What is unknown is null.
    [[nodiscard]] Value describe(const T& item, const Filter& wanted = {}) const { return describe_at(&item, wanted); }

    /// Fills `item` from `object`; missing keys become unknown. Returns false if `object` is null.
    bool fill(View object, T& item, Nulls nulls) const { return fill_at(object, &item, nulls); }

private:
    static std::optional<MemberId> unknown_member() {
        if constexpr (requires { &T::unknown; }) {
            return static_cast<Unknown T::*>(&T::unknown);
        }
        return {};
    }
};

}  // namespace nvmelens
