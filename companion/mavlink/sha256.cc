#include "companion/mavlink/sha256.h"

#include <array>
#include <cmath>
#include <cstdint>

#include "companion/mavlink/packet.h"

namespace reachmon::mavlink {
namespace {

using Words = std::array<uint32_t, 64>;
using Digest = std::array<uint32_t, 8>;

// The first 32 bits of the fraction of a root of each of the first primes.
Words RootsOfPrimes(int degree) {
  Words words = {};
  for (int number = 2, found = 0; found < 64; ++number) {
    int divisor = 2;
    while (number % divisor != 0) ++divisor;
    if (divisor < number) continue;
    const double root = std::pow(number, 1.0 / degree);
    words[found++] =
        static_cast<uint32_t>(std::ldexp(root - std::floor(root), 32));
  }
  return words;
}

uint32_t Rotate(uint32_t x, int bits) { return x >> bits | x << (32 - bits); }

void Compress(std::string_view block, Digest& digest) {
  static const Words kRounds = RootsOfPrimes(3);
  Words w;
  for (int i = 0; i < 16; ++i)
    w[i] = __builtin_bswap32(FromLittleEndian(block.substr(4 * i, 4)));
  for (int i = 16; i < 64; ++i) {
    const uint32_t x = w[i - 15];
    const uint32_t y = w[i - 2];
    w[i] = w[i - 16] + (Rotate(x, 7) ^ Rotate(x, 18) ^ x >> 3) + w[i - 7] +
           (Rotate(y, 17) ^ Rotate(y, 19) ^ y >> 10);
  }
  Digest state = digest;
  for (int i = 0; i < 64; ++i) {
    const auto [a, b, c, d, e, f, g, h] = state;
    const uint32_t first = h + (Rotate(e, 6) ^ Rotate(e, 11) ^ Rotate(e, 25)) +
                           ((e & f) ^ (~e & g)) + kRounds[i] + w[i];
    const uint32_t second = (Rotate(a, 2) ^ Rotate(a, 13) ^ Rotate(a, 22)) +
                            ((a & b) ^ (a & c) ^ (b & c));
    state = {first + second, a, b, c, d + first, e, f, g};
  }
  for (size_t i = 0; i < digest.size(); ++i) digest[i] += state[i];
}

}  // namespace

std::string Sha256(std::string_view message) {
  constexpr size_t kBlock = 64;
  static const Words kStart = RootsOfPrimes(2);
  std::string padded = std::string(message) + '\x80';
  while (padded.size() % kBlock != kBlock - 8) padded += '\0';
  padded += LittleEndian(__builtin_bswap64(8 * message.size()), 8);
  Digest digest;
  for (size_t i = 0; i < digest.size(); ++i) digest[i] = kStart[i];
  for (size_t at = 0; at < padded.size(); at += kBlock)
    Compress(std::string_view(padded).substr(at, kBlock), digest);
  std::string bytes;
  for (const uint32_t word : digest)
    bytes += LittleEndian(__builtin_bswap32(word), 4);
  return bytes;
}

}  // namespace reachmon::mavlink
