// Runs the driver on a fast heap, and on a stack that is deep enough for any input within the
// limits.
#include "driver/Driver.h"

#include <csignal>
#include <cstdint>
#include <cstdlib>
#include <malloc.h>
#include <pthread.h>
#include <sys/mman.h>
#include <unistd.h>

namespace {

/// Page faults can take half of a short run, so the start of the heap asks for huge pages. Each
/// call here is only advice, and may fail.
void prepareHeap() {
#ifdef __GLIBC__
  constexpr int reserved = 512 << 20, hugePage = 2 << 20;
  ::mallopt(M_ARENA_MAX, 1);
  ::mallopt(M_MMAP_THRESHOLD, 16 * hugePage);
  ::mallopt(M_TRIM_THRESHOLD, 2 * reserved);
  char *const start = static_cast<char *>(::sbrk(0));
  ::mallopt(M_TOP_PAD, reserved);
  void *volatile growth = std::malloc(hugePage);
  std::free(growth);
  ::mallopt(M_TOP_PAD, hugePage);
  char *const aligned = start + hugePage - reinterpret_cast<uintptr_t>(start) % hugePage;
  if (char *const end = static_cast<char *>(::sbrk(0)); end > aligned)
    ::madvise(aligned, end - aligned, MADV_HUGEPAGE);
#endif
}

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
  prepareHeap();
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
