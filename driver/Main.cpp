// Runs the driver on a stack that is deep enough for any input within the documented limits.
#include "driver/Driver.h"

#include <csignal>
#include <pthread.h>

namespace {

struct DriverRun {
  int argc;
  char **argv;
  pleakc::ExitStatus status = pleakc::ExitStatus::Done;
};

void *runOnThisThread(void *argument) {
  auto *run = static_cast<DriverRun *>(argument);
  run->status = pleakc::runDriver(run->argc, run->argv);
  return nullptr;
}

} // namespace

int main(int argc, char **argv) {
  std::signal(SIGPIPE, SIG_IGN);
  DriverRun run{argc, argv};
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  // Only the pages that get used cost memory. A cap on address space may force a smaller stack.
  for (size_t mebibytes = 1024; mebibytes >= 16; mebibytes /= 4) {
    pthread_t thread;
    pthread_attr_setstacksize(&attributes, mebibytes << 20);
    if (pthread_create(&thread, &attributes, runOnThisThread, &run) == 0) {
      pthread_join(thread, nullptr);
      return static_cast<int>(run.status);
    }
  }
  runOnThisThread(&run);
  return static_cast<int>(run.status);
}
