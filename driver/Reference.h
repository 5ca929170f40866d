// The manual page and the shells' completions, written from the commands that are registered.
#pragma once

#include <string>

namespace pleakc {

/// `kind` is `man`, `bash` or `zsh`; any other throws UsageError.
std::string generateReference(const std::string &kind);

} // namespace pleakc
