package main

// glibc reserves 64 MB of addresses for each thread that calls malloc. Under ulimit -v that would take the room that
// the limit memory-bytes counts on, so the threads then share one arena. This has to run before Go starts any.

/*
#include <malloc.h>
#include <sys/resource.h>

__attribute__((constructor)) static void share_arena_under_cap(void) {
#ifdef M_ARENA_MAX
	struct rlimit cap;
	if (getrlimit(RLIMIT_AS, &cap) == 0 && cap.rlim_cur != RLIM_INFINITY) {
		mallopt(M_ARENA_MAX, 1);
	}
#endif
}
*/
import "C"
