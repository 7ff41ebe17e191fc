# A project of someone else's. It fetches the library if given a repository, or else finds it.
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES C)

if(REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(eigenbox GIT_REPOSITORY ${REPOSITORY} GIT_TAG ${COMMIT})
  FetchContent_MakeAvailable(eigenbox)
else()
  find_package(eigenbox 0.1 REQUIRED)
endif()

add_executable(consumer main.c)
target_link_libraries(consumer PRIVATE eigenbox::eigenbox)
install(TARGETS consumer)
