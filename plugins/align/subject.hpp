#pragma once

#include "cli/shell/context.hpp"
#include "nvmelens/live_trace.hpp"
#include "nvmelens/report.hpp"
#include "nvmelens/write_counters.hpp"

namespace nvmelens::cli {

/// Why I/O to a namespace cannot be judged or advised on, if so.
std::optional<Error> unusable(const Namespace& entry);

/// What an `align` command judges by: one namespace, those beneath a volume, or until it is read none.
class Subject {
public:
    /// Reads the device that was named, or else the one that holds `directory`, or else the only one; then choose().
    bool read(Context& context, const std::optional<std::string>& directory = {});
    /// Reads the drives of --from, and returns true, unless that is missing or a capture.
    bool read_imported(Context& context);
    /// Takes the namespaces from what was read. Returns false if the reports' errors say why their hints are unknown,
    /// and throws Error if there is no one namespace to take.
    bool choose();
    /// Makes those errors the command's answer.
    void fail(Context& context);

    [[nodiscard]] const Namespace& first_namespace() const { return places_.at(0).entry; }
    /// The volume or partition that was named, or else the namespace's block node. Empty if it has none.
    [[nodiscard]] std::string device() const;
    /// The drives that it lies on, each with only its namespaces.
    [[nodiscard]] std::vector<DriveReport> narrowed_reports() const;
    /// Throws Error (usage) if the namespaces differ in their rules.
    [[nodiscard]] Workload make_workload(std::optional<std::uint64_t> unit_bytes) const;
    /// The part of its namespace that the device covers, if that is one piece.
    [[nodiscard]] std::optional<ByteRange> extent() const;
    /// See TraceChoice::start_of.
    [[nodiscard]] std::optional<std::uint64_t> start_of(const std::string& file) const;
    /// Throws Error (unsupported) if one has no block device.
    [[nodiscard]] std::vector<TracedNamespace> traced_namespaces(std::vector<Warning>& warnings) const;
    /// Fresh from every drive, or none if one has none. Failures go into the reports.
    std::vector<WriteCounter> read_counters(const Host& host);

    std::vector<DriveReport> take_reports() { return std::move(reports_); }

private:
    struct Place {
        std::size_t drive = 0;
        Namespace entry;
        std::optional<std::vector<ByteRange>> ranges;  ///< of the named device; empty if they are not known
    };

    void add_places(std::size_t drive);

    std::vector<DriveReport> reports_;
    std::vector<Target> targets_;  ///< one per report, or none for drives that were imported
    std::vector<Place> places_;
};

}  // namespace nvmelens::cli
