#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "trainer/io/bytes/source.h"

// ZIP and ZIP64, as far as NumPy writes them. Debian's minizip cannot read
// ZIP64, and libzip would bring OpenSSL into the Python package.
namespace reachmon::trainer {

struct ZipMember {
  std::string name;
  uint16_t method;
  uint32_t checksum;
  uint64_t packed_size;
  uint64_t size;
  uint64_t offset;
};

// `archive` allows random access.
absl::StatusOr<std::vector<ZipMember>> ListZip(const Source& archive);

// The member's bytes, whose checksum is checked at their end. The archive must
// outlive them.
absl::StatusOr<Source> OpenZipMember(const Source& archive,
                                     const ZipMember& member, std::string name);

}  // namespace reachmon::trainer
