#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace tabopt {

/// The bytes of a file, or of standard input for "-". Throws InputError when it is unreadable or too long. A
/// device such as /dev/zero may give a mebibyte at most.
std::string read_file(const std::filesystem::path& path, std::size_t max_bytes);

/// Throws InputError unless `write_file_atomically` can be expected to succeed. Call it before long work.
void check_writable(const std::filesystem::path& path);

/// A key that two paths share just when they lead to one file, by any route or link. The file need not exist.
std::string file_identity(const std::filesystem::path& path);

/// Replaces the file in one step, so that a crash leaves the old content or the new. Follows symbolic
/// links, and writes straight to devices and pipes. Throws InputError.
void write_file_atomically(const std::filesystem::path& path, std::string_view content);

}  // namespace tabopt
