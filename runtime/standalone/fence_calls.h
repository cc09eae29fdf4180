/* --- The public functions for a fence. --- */

void name_fence_init(name_fence* fence, reachmon_fence_cell* memory,
                     size_t cells) {
  if (fence != NULL) {
    ClearFence(fence, memory, cells);
  }
}

CORE_SMALL reachmon_fence_verdict
name_fence_set(name_fence* fence, const reachmon_fence_plan* plan) {
  Verdict found;
  SetFence(fence, plan, &found);
  Verdict verdict;
  verdict.fault = found.fault;
  verdict.zone = found.zone;
  return verdict;
}

name_estimate name_check(const name_fence* fence, const float* state,
                         const reachmon_fence_query* query,
                         reachmon_fence_room* room) {
  float z[kCoordinates + kRisks];
  Pose pose;
  Room unwanted;
  name_estimate estimate;
  (void)Check(&kModel, fence, state, query, &pose, z, &estimate,
              (room != NULL) ? room : &unwanted);
  return CopyOf(&estimate);
}

CORE_SMALL name_guard_result name_guard_check(name_guard* guard,
                                              const name_fence* fence,
                                              const float* state, uint32_t now,
                                              const reachmon_fence_query* query,
                                              reachmon_fence_room* room) {
  float z[kCoordinates + kRisks];
  Room unwanted;
  Room* wanted = &unwanted;
  if (room != NULL) {
    wanted = room;
  }
  GuardView view;
  name_guard_result found;
  ClearRoom(wanted);
  if (ViewGuard(guard, &view, &found)) {
    GuardWithin(&kModel, fence, &view, state, now, query, z, &found, wanted);
  }
  return CopyOfResult(&found);
}

CORE_SMALL name_estimate name_check_double(const name_fence* fence,
                                           const double* state,
                                           const reachmon_fence_query* query,
                                           reachmon_fence_room* room) {
  float z[kCoordinates + kRisks];
  Pose pose;
  Room unwanted;
  name_estimate estimate;
  (void)CheckDouble(&kModel, fence, state, query, &pose, z, &estimate,
                    (room != NULL) ? room : &unwanted);
  return CopyOf(&estimate);
}

CORE_SMALL name_guard_result name_guard_check_double(
    name_guard* guard, const name_fence* fence, const double* state,
    uint32_t now, const reachmon_fence_query* query,
    reachmon_fence_room* room) {
  float z[kCoordinates + kRisks];
  Room unwanted;
  Room* wanted = &unwanted;
  if (room != NULL) {
    wanted = room;
  }
  GuardView view;
  name_guard_result found;
  ClearRoom(wanted);
  if (ViewGuard(guard, &view, &found)) {
    GuardWithinDouble(&kModel, fence, &view, state, now, query, z, &found,
                      wanted);
  }
  return CopyOfResult(&found);
}

/* The self-test's fence is a triangle, with a circle to keep out of. */
static name_estimate EvaluateCase(const float* state, int left) {
  const float* row = kCaseFence;
  double points[8];
  for (size_t i = 0u; i < 8u; i++) {
    const float number = Take(&row);
    points[i] = PinDouble((double)number);
  }
  Zone zones[2];
  for (size_t i = 0u; i < 2u; i++) {
    zones[i].points = &points[6u * i];
    zones[i].count = (i == 0u) ? (size_t)3u : (size_t)1u;
    zones[i].radius = Take(&row);
    zones[i].keep_out = i != 0u;
    zones[i].heights.has_floor = false;
    zones[i].heights.has_ceiling = false;
    zones[i].velocity[0] = Pin(0.0f);
    zones[i].velocity[1] = Pin(0.0f);
  }
  Plan plan;
  plan.zones = zones;
  plan.zone_count = 2u;
  plan.heights.has_floor = false;
  plan.heights.has_ceiling = false;
  plan.unite = false;
  plan.units = NAME_FRAME;
  Cell cells[NAME_FENCE_CELLS(3, 2)];
  name_fence fence;
  name_fence_init(&fence, cells, sizeof(cells) / sizeof(cells[0]));
  (void)name_fence_set(&fence, &plan);
  FenceQuery query;
  query.steps_left = left;
  query.threshold = 0.0f;
  query.age = 0.0f;
  if (kModel.needs_doubles) {
    double wide[NAME_STATES];
    for (int i = 0; i < NAME_STATES; i++) {
      wide[i] = PinDouble((double)state[i]);
    }
    return name_check_double(&fence, wide, &query, NULL);
  }
  return name_check(&fence, state, &query, NULL);
}
