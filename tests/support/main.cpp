#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>
#include <oneapi/tbb/global_control.h>

int main(int argc, char** argv) {
  // Tests ask for more threads than the machine may have cores.
  const tbb::global_control threads(tbb::global_control::max_allowed_parallelism, 32);
  return doctest::Context(argc, argv).run();
}
