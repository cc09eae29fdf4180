set(io "${REACHMON_ROOT}/trainer/io")
file(GLOB parts CONFIGURE_DEPENDS "${io}/fences/*.cc" "${io}/bytes/*.cc")
list(FILTER parts EXCLUDE REGEX "/read_fence\\.cc$")
add_executable(fuzz_fences fuzz_fences.cc ${parts} "${io}/text/text_stream.cc"
               "${REACHMON_ROOT}/trainer/core/base/text.cc")
set_target_properties(fuzz_fences PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
# Optimised, the JSON library takes long to compile.
target_compile_options(fuzz_fences PRIVATE -O0)
target_link_libraries(fuzz_fences PRIVATE fuzz_messages reachmon::runtime absl::statusor
                      absl::strings absl::str_format pugixml z bz2 lz4 zstd)

set(corpus "${PROJECT_BINARY_DIR}/corpus/fences")
file(WRITE "${corpus}/plan" [=[{"fileType": "Plan", "geoFence": {"version": 2,
 "circles": [{"inclusion": false, "circle": {"center": [1, 2], "radius": 3}}],
 "polygons": [{"inclusion": true, "polygon": [[1, 2], [1, 2.1], [1.1, 2]]}]}}]=])
file(WRITE "${corpus}/geojson" [=[{"type": "FeatureCollection", "features": [{"type": "Feature",
 "properties": {"name": "a", "inclusion": true}, "geometry": {"type": "MultiPolygon",
 "coordinates": [[[[1, 2], [1, 2.1], [1.1, 2], [1, 2]]]]}}]}]=])
file(WRITE "${corpus}/kml" "<kml><Placemark><name>a</name><Polygon><outerBoundaryIs><LinearRing>
<coordinates>1,2,0 1,2.1,0 1.1,2,0 1,2,0</coordinates></LinearRing></outerBoundaryIs></Polygon>
</Placemark></kml>")
file(WRITE "${corpus}/waypoints" "QGC WPL 110\n0 0 3 5001 3 0 0 0 1 2 0 1\n1 0 3 5001 3 0 0 0 1 2.1 0 1
2 0 3 5001 3 0 0 0 1.1 2 0 1\n3 0 3 5004 9 0 0 0 1 2 0 1\n")
file(WRITE "${corpus}/points" "0 900\n1 2\n1 2.1\nDMS 1 6 0 2 0 0\n")
file(WRITE "${corpus}/zones" "C!!A!AA!AC11Q1QQ1Q@99")
