/* Stands in for NFS over its quota, where writing succeeds and only a later call fails. The call named by
   FAILING_CALL fails for every file that is open for writing and has FAILING_TEXT near its start. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static int is_over_quota(const char *call, int file) {
  char path[64], start[100];
  struct stat found;
  const char *text = getenv("FAILING_TEXT");
  if (strcmp(call, getenv("FAILING_CALL")) || fstat(file, &found) || !S_ISREG(found.st_mode) ||
      (fcntl(file, F_GETFL) & O_ACCMODE) == O_RDONLY)
    return 0;
  snprintf(path, sizeof path, "/proc/self/fd/%d", file);
  int reader = open(path, O_RDONLY);
  ssize_t count = read(reader, start, sizeof start);
  syscall(SYS_close, reader);
  return count > 0 && memmem(start, count, text, strlen(text));
}

static int pass_on(const char *call, long number, int file) {
  int fails = is_over_quota(call, file), result = syscall(number, file);
  if (fails) errno = EDQUOT;
  return fails ? -1 : result;
}

int close(int file) { return pass_on("close", SYS_close, file); }
int fdatasync(int file) { return pass_on("fdatasync", SYS_fdatasync, file); }
