#include "driver/Command.h"

#include <algorithm>

namespace pleakc {
namespace {

std::vector<Command> &commandRegistry() {
  static std::vector<Command> commands;
  return commands;
}

} // namespace

RegisterCommand::RegisterCommand(Command command) {
  std::vector<Command> &commands = commandRegistry();
  auto place = std::partition_point(commands.begin(), commands.end(), [&](const Command &known) {
    return known.name < command.name;
  });
  commands.insert(place, std::move(command));
}

const std::vector<Command> &registeredCommands() { return commandRegistry(); }

} // namespace pleakc
