/* A fence as its user describes it, for C and C++; see
 * docs/reference/fences.md. Start each struct as zeros, which mean no limit and
 * no motion. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The most that one fence may have. */
#define REACHMON_FENCE_MAX_ZONES 256u
#define REACHMON_FENCE_MAX_VERTICES 4096u

/* The memory, in cells, for a fence of so many vertices and zones in all. Where
 * zones unite, count a circle as 64 vertices, and give three times as much; as
 * much again for each height at which one of them begins or ends. */
#define REACHMON_FENCE_CELLS(vertices, zones) (2 * ((vertices) + (4 * (zones))))

/* What a pair of numbers is. It must be as in the model's position. */
#define REACHMON_FENCE_METRES 0u
#define REACHMON_FENCE_LONGITUDE_LATITUDE 1u
#define REACHMON_FENCE_LATITUDE_LONGITUDE 2u

typedef struct {
  bool has_floor;
  bool has_ceiling;
  float floor;
  float ceiling;
} reachmon_fence_heights;

typedef struct {
  /* `count` pairs, end to end: a polygon's vertices, or a circle's centre. */
  const double* points;
  size_t count;
  float radius; /* In metres, for a circle. */
  bool keep_out;
  reachmon_fence_heights heights; /* The zone is only what lies between. */
  float velocity[2]; /* In metres per second, for a circle to keep out of. */
} reachmon_fence_zone;

typedef struct {
  const reachmon_fence_zone* zones;
  size_t zone_count;
  reachmon_fence_heights heights;
  bool unite; /* To be in any one of the zones to stay in is enough. */
  uint8_t units;
} reachmon_fence_plan;

/* Why a plan was refused. The values are fixed. */
#define REACHMON_FENCE_OK 0u
#define REACHMON_FENCE_BAD_ARGUMENT 1u /* A null pointer, or unknown units. */
#define REACHMON_FENCE_EMPTY 2u        /* No zone, no floor and no ceiling. */
#define REACHMON_FENCE_TOO_MANY 3u     /* Zones or vertices. */
#define REACHMON_FENCE_NO_MEMORY 4u
/* A number is not finite, or is past a limit of docs/reference/fences.md. */
#define REACHMON_FENCE_OUT_OF_RANGE 5u
/* Under three distinct vertices, all in a line, or no positive radius. */
#define REACHMON_FENCE_NO_AREA 6u
#define REACHMON_FENCE_CROSSES_ITSELF 7u /* Or touches itself. */
/* A floor is not below its ceiling, or zones to stay in share no place. */
#define REACHMON_FENCE_NO_ROOM 8u
#define REACHMON_FENCE_CANNOT_MOVE 9u /* Only a circle to keep out of can. */
/* Edges of zones that unite run too nearly together to be told apart. */
#define REACHMON_FENCE_CANNOT_UNITE 10u

typedef struct {
  uint8_t fault;
  int zone; /* Its index in the plan, or -1 where no one zone is at fault. */
} reachmon_fence_verdict;

/* What to ask of a fence. */
typedef struct {
  int steps_left;
  float threshold; /* For `time_to_risk`. */
  float
      age; /* The seconds since the moving circles were where the plan says. */
} reachmon_fence_query;

/* Where the vehicle stands. For an invalid state or a bad argument it is 0, 0
 * and -1. */
typedef struct {
  /* The metres to the nearest boundary. It is negative outside the fence. */
  float clearance;
  /* About how far one must look ahead for the probability to fall below the
   * threshold: in seconds, or in steps for a model with no step. It is infinite
   * where the threshold is met, and 0 where the estimate cannot be trusted. */
  float time_to_risk;
  int zone; /* Whose boundary is nearest; -1 for a floor or ceiling of all. */
} reachmon_fence_room;
