add_test(NAME Manual.NamesOnlyWhatExists
         COMMAND /usr/bin/python3 -B "${CMAKE_CURRENT_SOURCE_DIR}/check.py" $<TARGET_FILE_DIR:reachmon>)
foreach(page fence target)
  add_test(NAME Manual.TutorialRuns/${page}
           COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/tutorial.sh" ${page} $<TARGET_FILE_DIR:reachmon>)
endforeach()
