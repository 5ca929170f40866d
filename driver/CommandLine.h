// Turns the arguments into a command and its options.
#pragma once

#include "driver/Command.h"

namespace pleakc {

struct Invocation {
  const Command *command = nullptr; ///< Null where `message` is all that was asked for.
  Options options;
  std::string message; ///< The help, or the version.
};

/// Throws UsageError.
Invocation parseCommandLine(int argc, const char *const *argv);

/// What the option does, with its choices.
std::string helpOf(const OptionSpec &spec);

/// A command's own options, then those that every command takes.
std::vector<OptionSpec> optionsOf(const Command &command);

} // namespace pleakc
