#ifndef PROC_VIEW_ONLY_IF
#define PROC_VIEW_ONLY_IF

// An `if` for costly work. llvmpipe runs both sides of a branch, but leaves a loop that no pixel needs.
#define ONLY_IF(condition) if (condition)

#endif
