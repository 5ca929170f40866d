// The `pleakc` program, less its main().
#pragma once

namespace pleakc {

enum class ExitStatus { Done = 0, BadInput = 1, BadUsage = 2, Violation = 3 };

ExitStatus runDriver(int argc, const char *const *argv);

} // namespace pleakc
