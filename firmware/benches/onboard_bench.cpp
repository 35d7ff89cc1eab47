// Runs the on-board code on a computer. Standard input gives 10-bit samples at 200 Hz, negative
// while a lead is off. Each renewal prints its sample's number and its verdict.
#include <cstdio>

#include "rhythm.h"

int main() {
  static Rhythm rhythm;
  int sample;
  for (long index = 0; std::scanf("%d", &sample) == 1; index++)
    if (rhythm.add(sample, sample < 0)) std::printf("%ld %d\n", index, rhythm.verdict);
}
