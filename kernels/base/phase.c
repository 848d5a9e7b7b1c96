#include "base/phase.h"

_Thread_local hstar_watch *hstar_watcher;
