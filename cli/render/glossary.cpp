#include "cli/render/glossary.hpp"

#include <algorithm>
#include <array>
#include <set>

namespace nvmelens::cli {
namespace {

constexpr auto terms = std::to_array<Term>({
    {"AER", true, "Advanced Error Reporting: the kernel's counts of errors on a PCIe link"},
    {"ANA", true, "Asymmetric Namespace Access: whether, and how well, a path reaches a namespace"},
    {"AWUN", true, "Atomic Write Unit Normal: the longest write that other commands see whole or not at all"},
    {"AWUPF", true, "Atomic Write Unit Power Fail: the longest write that a loss of power cannot tear"},
    {"CMIC", true, "the bits that say whether a drive has several ports or controllers"},
    {"CNS", true, "Controller or Namespace Structure: the number of an Identify page"},
    {"CNTLID", true, "a controller's id within its drive"},
    {"controller", false, "one of a drive's ways in, such as /dev/nvme0; also called a path"},
    {"CSI", true, "Command Set Identifier: blocks, zones, or keys and values"},
    {"CTRATT", true, "Controller Attributes: the bits that say which optional features a drive has"},
    {"deallocate", false, "telling a drive that blocks are no longer in use; also called discard, or trim"},
    {"DWPD", false, "drive writes per day: how often its whole capacity is written"},
    {"EEPROM", false, "a small memory chip, such as the one that holds a drive's product data"},
    {"ENDGID", true, "the id of a namespace's endurance group"},
    {"ENDGIDMAX", true, "the highest id that an endurance group may have"},
    {"endurance group", false, "a part of a drive's flash that wears, and is counted, on its own"},
    {"EUI", false, "Extended Unique Identifier: a namespace's 64-bit id"},
    {"FDP", false, "Flexible Data Placement: the host tells the drive which data belongs together"},
    {"FID", true, "Feature Identifier: the number of a setting"},
    {"FRU", false, "Field Replaceable Unit: the format of product data"},
    {"GUID", false, "Globally Unique Identifier: a UUID by another name"},
    {"LBA", false, "Logical Block Address: a block's number; an LBA format sets the size of blocks"},
    {"LPA", true, "Log Page Attributes: the bits that say what the drive's logs can do"},
    {"LSI", true, "Log Specific Identifier: what a log is about, such as an endurance group"},
    {"LSP", true, "Log Specific Parameter: an argument of a log's own"},
    {"MCTP", false, "Management Component Transport Protocol: how a server's management controller talks to drives"},
    {"MDTS", true, "Maximum Data Transfer Size: the longest read or write"},
    {"MEC", true, "Management Endpoint Capabilities: the buses on which a drive takes NVMe-MI"},
    {"NABO", true, "Namespace Atomic Boundary Offset: where the first atomic boundary lies"},
    {"NABSN", true,
     "Namespace Atomic Boundary Size Normal: the spacing of the boundaries that an atomic write may not cross"},
    {"NABSPF", true, "Namespace Atomic Boundary Size Power Fail: the same spacing, through a loss of power"},
    {"namespace", false, "a part of a drive that Linux shows as a disk, such as /dev/nvme0n1"},
    {"NAWUN", true,
     "Namespace Atomic Write Unit Normal: the longest write that other commands see whole or not at all"},
    {"NAWUPF", true, "Namespace Atomic Write Unit Power Fail: the longest write that a loss of power cannot tear"},
    {"NCAP", true, "Namespace Capacity: the most that a namespace can hold"},
    {"NGUID", false, "Namespace Globally Unique Identifier: a namespace's 128-bit id"},
    {"NN", true, "Number of Namespaces: in fact the highest id that one may have"},
    {"NOIOB", true, "Namespace Optimal I/O Boundary: reads and writes are best kept from crossing its multiples"},
    {"NORS", true, "Namespace Optimal Read Size: the length of the fastest reads"},
    {"NOWS", true, "Namespace Optimal Write Size: the length of the fastest writes"},
    {"NPDA", true, "Namespace Preferred Deallocate Alignment: discards should start at its multiples"},
    {"NPDAL", true, "Namespace Preferred Deallocate Alignment Large: discards should start at its multiples"},
    {"NPDG", true, "Namespace Preferred Deallocate Granularity: discards should be a multiple of it long"},
    {"NPDGL", true, "Namespace Preferred Deallocate Granularity Large: discards should be a multiple of it long"},
    {"NPRA", true, "Namespace Preferred Read Alignment: reads should start at its multiples"},
    {"NPRG", true, "Namespace Preferred Read Granularity: reads should be a multiple of it long"},
    {"NPWA", true, "Namespace Preferred Write Alignment: writes should start at its multiples"},
    {"NPWG", true, "Namespace Preferred Write Granularity: writes should be a multiple of it long"},
    {"NQN", false, "NVMe Qualified Name: a drive's name, the same on all its paths"},
    {"NSETIDMAX", true, "the highest id that an NVM Set may have"},
    {"NSFEAT", true, "Namespace Features: the bits that say which of a namespace's hints are valid"},
    {"NSID", false, "a namespace's id within its drive, which need not be the number in its node's name"},
    {"NVM Set", false, "a part of a drive's flash with channels of its own, so that its I/O does not slow another's"},
    {"NVMCAP", true, "NVM Capacity: how much of the drive a namespace takes"},
    {"NVMe-MI", false, "the NVMe Management Interface: status and product data, also without the PCIe link"},
    {"NVMSETID", true, "the id of a namespace's NVM Set"},
    {"OACS", true, "Optional Admin Command Support: the bits that say which optional commands a drive takes"},
    {"OCP", false, "the Open Compute Project, whose data-centre drives have an extended SMART log"},
    {"ONCS", true, "Optional NVM Command Support: the same for I/O commands, and for saving a setting"},
    {"OPTPERF", true, "the bits of a namespace that make its write and deallocate hints valid"},
    {"PEC", false, "Packet Error Code: the checksum of an SMBus transfer"},
    {"PRP", false, "Physical Region Page: one way for a command to point at its data"},
    {"RAE", true, "Retain Asynchronous Event: reading a log leaves its notice for whoever waits for it"},
    {"Read Recovery Level", false, "how hard a drive tries to recover a read before it fails it"},
    {"RRL", false, "Read Recovery Level"},
    {"RRLS", true, "Read Recovery Levels Supported: the levels that a drive offers"},
    {"SANICAP", true, "Sanitize Capabilities: the ways in which a drive can erase itself"},
    {"SGL", false, "Scatter Gather List: the other way for a command to point at its data"},
    {"SGS", true, "Stream Granularity Size: with Streams on, how many stream writes are allocated together"},
    {"SMART", false, "the health log that every drive has"},
    {"SMBus", false, "System Management Bus: two slow wires to a drive, apart from its PCIe link"},
    {"spare", false, "flash held back to replace what wears out"},
    {"SPDK", false, "Storage Performance Development Kit: a driver outside the kernel, with tools of its own"},
    {"Streams", false, "a feature with which the host labels writes that belong together"},
    {"SWS", true, "Stream Write Size: with Streams on, writes should be a multiple of it long"},
    {"TNVMCAP", true, "Total NVM Capacity: the whole drive's"},
    {"TP", false, "Technical Proposal: an addition to the NVMe specification, such as TP4018"},
    {"UUID", false,
     "Universally Unique Identifier: 128 bits that here name whose definition of a vendor's log is meant"},
    {"VPD", false, "Vital Product Data: maker, model, serial and form factor, in an EEPROM"},
    {"WA", true, "write amplification: the bytes written to the flash for each byte that the host writes"},
    {"write amplification", false, "the bytes that a drive writes to its flash for each byte that the host writes"},
    {"ZSZE", true, "Zone Size: the length of each zone of a zoned namespace"},
});

bool is_in_word(char c) {
    return (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || c == '_';
}

}  // namespace

std::span<const Term> glossary() {
    return terms;
}

std::vector<Term> terms_in(std::string_view text) {
    std::set<std::string_view> words;
    for (std::size_t at = 0; at < text.size(); ++at) {
        const std::size_t start = at;
        // Skip colour escapes: their final "m" would be taken for the start of the next word.
        if (text[at] == '\x1b') {
            at = std::min(text.find('m', at), text.size());
            continue;
        }
        while (at < text.size() && is_in_word(text[at])) {
            ++at;
        }
        if (at > start) {
            if (text[start] >= 'A' && text[start] <= 'Z') {
                words.insert(text.substr(start, at - start));
            }
            --at;
        }
    }
    std::vector<Term> found;
    std::ranges::copy_if(terms, std::back_inserter(found),
                         [&](const Term& term) { return term.cryptic && words.contains(term.name); });
    return found;
}

std::string legend_for(std::string_view text, const Terminal& terminal) {
    Screen screen(terminal);
    for (const Term& term : terms_in(text)) {
        screen.text(std::string(term.name) + " is " + std::string(term.meaning) + ".", 0, Style::dim);
    }
    const std::string lines = screen.take();
    return lines.empty() ? lines : "\n" + lines;
}

}  // namespace nvmelens::cli
