// A child process, so that a fault in Graphviz costs a drawing and not the report.
#include "backends/html/Graphviz.h"

#include <cerrno>
#include <cstdio>
#include <fcntl.h>
#include <memory>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

namespace pleakc::html {

std::optional<std::string> runDot(const std::string &source, const std::string &format) {
  using File = std::unique_ptr<FILE, int (*)(FILE *)>;
  const File input(std::tmpfile(), std::fclose), output(std::tmpfile(), std::fclose);
  if (!input || !output ||
      std::fwrite(source.data(), 1, source.size(), input.get()) != source.size() ||
      std::fseek(input.get(), 0, SEEK_SET) != 0)
    return std::nullopt;

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, fileno(input.get()), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, fileno(output.get()), STDOUT_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  std::string program = "dot", option = "-T" + format;
  char *arguments[] = {program.data(), option.data(), nullptr};
  pid_t child = 0;
  const int error = posix_spawnp(&child, "dot", &actions, nullptr, arguments, environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0)
    return std::nullopt;
  int status = 0;
  while (waitpid(child, &status, 0) < 0)
    if (errno != EINTR)
      return std::nullopt;
  if (status != 0)
    return std::nullopt;

  std::rewind(output.get());
  std::string text;
  char buffer[1 << 14];
  while (size_t count = std::fread(buffer, 1, sizeof buffer, output.get()))
    text.append(buffer, count);
  return text;
}

} // namespace pleakc::html
