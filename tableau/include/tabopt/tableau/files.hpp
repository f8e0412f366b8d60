#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace tabopt {

/// The bytes of a file, or of standard input for "-". Throws InputError when it is unreadable or too long.
std::string read_file(const std::filesystem::path& path, std::size_t max_bytes);

/// Throws InputError unless `write_file_atomically` can be expected to succeed. Call it before long work.
void check_writable(const std::filesystem::path& path);

/// Replaces the file in one step, so that a crash leaves the old content or the new. Follows symbolic
/// links, and writes straight to devices and pipes. Throws InputError.
void write_file_atomically(const std::filesystem::path& path, std::string_view content);

}  // namespace tabopt
