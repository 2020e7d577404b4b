#include "robot/tracer/shortcuts/code_patch.hpp"

#include <elf.h>
#include <sys/mman.h>

#include "robot/tracer/clock_file.hpp"
#include "robot/tracer/snapshot/mappings.hpp"
#include "util/plain_bytes.hpp"

namespace covey {
namespace {

constexpr std::size_t jump_bytes = 5;
constexpr std::size_t detour_bytes = 40;

std::string code_at(const Tracee& thread, Address address, std::size_t size) {
  const std::vector<char> bytes = thread.read_array<char>(address, size);
  return {bytes.begin(), bytes.end()};
}

/// How code leads to a `syscall`, with ? for any byte. The jump takes the place of one instruction,
/// or of two that no branch parts.
struct Form {
  std::string_view code;
  std::size_t replaced = jump_bytes;
};

using namespace std::string_view_literals;

constexpr std::array forms{
    // The GNU C library loads the number, or the arguments that it has saved.
    Form{"\xB8??\0\0"sv},
    Form{"\xB8??\0\0\x8B\x7C\x24?"sv},
    Form{"\x48\x8B\x74\x24?"},
    Form{"\x48\x8B\x74\x24?\x8B\x7C\x24?"},
    Form{"\x48\x8B\x74\x24?\x41\x89\xC0\x8B\x7C\x24?\x31\xC0"},
    Form{"\x4C\x8B\x4C\x24\x08"},                                // Its `syscall` function.
    Form{"\x4C\x89\x5C\x24\x08"},                                // musl.
    Form{"\x49\x89\xF2\x48\x89\xFA\x48\x89\xCE\x48\x89\xDF", 6}, // Go.
};

bool has_form(std::string_view code, const Form& form, long number) {
  const std::size_t start = code.size() - form.code.size();
  if (!std::ranges::equal(form.code, code.substr(start),
                          [](char wanted, char byte) { return wanted == '?' || wanted == byte; })) {
    return false;
  }
  // After such a byte, it could be the end of a move to another register, or to memory.
  const auto before = static_cast<unsigned char>(code[start - 1]);
  std::string_view loaded = code.substr(start + 1);
  return code[start] != '\xB8' || (before >> 4U != 4 && before != 0x24 && number != 0 &&
                                   unpack<std::uint32_t>(loaded) == number);
}

/// From the end of the code that holds `site` to the end of that page. Empty unless that is the
/// code of an ELF file, and the process has the clock.
std::pair<Address, Address> room_after_code(const Tracee& thread, Address site) {
  const std::vector<Mapping> mappings = read_mappings(thread.id, false);
  const auto holder_of = [&](Address address) {
    return std::ranges::find_if(mappings, [&](const Mapping& mapping) {
      return mapping.shape.start <= address && address < mapping.shape.end;
    });
  };
  const auto code = holder_of(site);
  if (code == mappings.end() || code->is_anonymous() || code->shape.is_shared ||
      code->shape.protection != (PROT_READ | PROT_EXEC) ||
      holder_of(shortcut_entry()) == mappings.end()) {
    return {};
  }
  auto first = code;
  while (first->shape.offset != 0 && first != mappings.begin() && first[-1].path == code->path) {
    --first;
  }
  const Elf64_Ehdr header = thread.read<Elf64_Ehdr>(first->shape.start).value_or(Elf64_Ehdr{});
  if (first->shape.offset != 0 || std::memcmp(header.e_ident, ELFMAG, SELFMAG) != 0) {
    return {};
  }
  const std::uint64_t offset = site - code->shape.start + code->shape.offset;
  for (const Elf64_Phdr& part :
       thread.read_array<Elf64_Phdr>(first->shape.start + header.e_phoff, header.e_phnum)) {
    if (const Address end = site + (part.p_offset + part.p_memsz - offset);
        part.p_type == PT_LOAD && offset - part.p_offset < part.p_filesz &&
        code->shape.end - end < ClockPage::size) {
      return {end, code->shape.end};
    }
  }
  return {};
}

void write_code(const Tracee& thread, Address address, std::string code) {
  const std::size_t spare = -code.size() % 8;
  code.insert(0, code_at(thread, address - spare, spare));
  for (std::string_view rest = code; !rest.empty(); address += 8) {
    thread.patch_code(address - spare, unpack<std::uint64_t>(rest));
  }
}

} // namespace

bool patch_call_site(const Thread& thread) {
  const Address site = thread.registers.instruction() - sizeof Registers::call_instruction;
  constexpr std::size_t looked_at = 16;
  const std::string before = code_at(thread, site - looked_at, looked_at);
  const auto* form = std::ranges::find_if(forms, [&](const Form& one) {
    return !before.empty() && has_form(before, one, thread.call->number);
  });
  if (form == forms.end()) {
    return false;
  }
  const std::string moved = before.substr(looked_at - form->code.size());
  std::string last_jump = "\x49\xBB"; // movabs $entry, %r11; jmp *%r11
  pack(last_jump, shortcut_entry());
  last_jump += "\x41\xFF\xE3";

  auto [room, detour] = room_after_code(thread, site);
  do {
    if (detour - room < detour_bytes || detour - site > INT32_MAX / 2) {
      return false;
    }
    detour -= detour_bytes;
  } while (code_at(thread, detour, detour_bytes).find(last_jump) != std::string::npos);

  std::string code = moved + "\x48\x8D\x0D"; // lea site(%rip), %rcx
  pack(code, static_cast<std::uint32_t>(site - (detour + code.size() + 4)));
  code += last_jump;
  code.resize(detour_bytes, '\xCC');
  write_code(thread, detour, code);

  std::string jump = "\xE9";
  pack(jump, static_cast<std::uint32_t>(detour - (site - moved.size() + jump_bytes)));
  jump.resize(form->replaced, '\x90');
  write_code(thread, site - moved.size(), jump);
  return true;
}

} // namespace covey
