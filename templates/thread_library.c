/* SV-COMP's atomic sections, as a lock. A program that has them shares data only within them. */
#include <pthread.h>
static pthread_mutex_t atomic_section = PTHREAD_MUTEX_INITIALIZER;
void __VERIFIER_atomic_begin(void) { pthread_mutex_lock(&atomic_section); }
void __VERIFIER_atomic_end(void) { pthread_mutex_unlock(&atomic_section); }

#ifdef __has_feature
#if __has_feature(thread_sanitizer)
#define HAS_THREAD_SANITIZER
#endif
#endif

/* The thread sanitizer knows only POSIX threads. glibc builds those of C11 on them, and so does this. */
#if defined __GLIBC__ && (defined __SANITIZE_THREAD__ || defined HAS_THREAD_SANITIZER)
#include <stdint.h>
#include <threads.h>

static int result_of(int error) { return error ? thrd_error : thrd_success; }
static pthread_mutex_t *as_mutex(mtx_t *mutex) { return (pthread_mutex_t *)mutex; }
static pthread_cond_t *as_condition(cnd_t *condition) { return (pthread_cond_t *)condition; }

int thrd_create(thrd_t *id, thrd_start_t start, void *argument) {
  return result_of(pthread_create(id, 0, (void *(*)(void *))(void (*)(void))start, argument));
}
int thrd_join(thrd_t id, int *result) {
  void *returned;
  int error = pthread_join(id, &returned);
  if (result) *result = (intptr_t)returned;
  return result_of(error);
}
void thrd_exit(int result) { pthread_exit((void *)(intptr_t)result); }
int thrd_detach(thrd_t id) { return result_of(pthread_detach(id)); }
void call_once(once_flag *flag, void (*function)(void)) { pthread_once((pthread_once_t *)flag, function); }

int mtx_init(mtx_t *mutex, int kind) {
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  if (kind & mtx_recursive) pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_RECURSIVE);
  return result_of(pthread_mutex_init(as_mutex(mutex), &attributes));
}
int mtx_lock(mtx_t *mutex) { return result_of(pthread_mutex_lock(as_mutex(mutex))); }
int mtx_trylock(mtx_t *mutex) { return pthread_mutex_trylock(as_mutex(mutex)) ? thrd_busy : thrd_success; }
int mtx_unlock(mtx_t *mutex) { return result_of(pthread_mutex_unlock(as_mutex(mutex))); }
void mtx_destroy(mtx_t *mutex) { pthread_mutex_destroy(as_mutex(mutex)); }

int cnd_init(cnd_t *condition) { return result_of(pthread_cond_init(as_condition(condition), 0)); }
int cnd_wait(cnd_t *condition, mtx_t *mutex) { return result_of(pthread_cond_wait(as_condition(condition), as_mutex(mutex))); }
int cnd_signal(cnd_t *condition) { return result_of(pthread_cond_signal(as_condition(condition))); }
int cnd_broadcast(cnd_t *condition) { return result_of(pthread_cond_broadcast(as_condition(condition))); }
void cnd_destroy(cnd_t *condition) { pthread_cond_destroy(as_condition(condition)); }
#endif
