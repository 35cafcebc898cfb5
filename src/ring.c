#include "ring.h"

/* The nodes found around one unit. A node's `ring` counts from one, and is 0 until it is found. */
typedef struct {
  int *ring;
  int *node;
  int size;
} found;

sb_len sb_ring_scratch(sb_len nodes) { return 2 * nodes + SB_PADDING; }

static void find(found *near, int node, int ring) {
  if (near->ring[node] == 0) {
    near->node[near->size++] = node;
    near->ring[node] = ring;
  } else if (ring < near->ring[node]) {
    near->ring[node] = ring;
  }
}

/* One breadth-first search, from all the members at once. */
static void walk_ties(const sb_ring_job *job, const int *member, int members, found *near) {
  const int *start = job->ties->shape.start;
  for (int j = 0; j < members; j++) {
    find(near, member[j], 1);
  }
  int head = 0;
  int steps = 0;
  for (int ring = 1; ring <= job->rings; ring++) {
    for (; steps + 1 <= job->edge[ring - 1] && head < near->size; steps++) {
      for (const int shell_end = near->size; head < shell_end; head++) {
        const int last = start[near->node[head] + 1];
        for (int tie = start[near->node[head]]; tie < last; tie++) {
          find(near, job->ties->node[tie], ring);
        }
      }
    }
  }
}

/* The first node of a strip that lies at least `least` along it. */
static int first_along(const sb_map *map, sb_len strip, double least) {
  int low = map->strips.start[strip];
  int high = map->strips.start[strip + 1];
  while (low < high) {
    const int middle = low + (high - low) / 2;
    if (map->point[(sb_len)SB_AXES * middle + 1] < least) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

/* 0 if the points are further apart than the last edge. */
static int ring_between(const sb_ring_job *job, const double *a, const double *b) {
  double square = 0;
  for (int axis = 0; axis < SB_AXES; axis++) {
    square += (a[axis] - b[axis]) * (a[axis] - b[axis]);
  }
  int beyond = 0;
  for (int ring = 0; ring < job->rings; ring++) {
    beyond += square > job->edge[ring] * job->edge[ring];
  }
  return beyond == job->rings ? 0 : beyond + 1;
}

static void scan_map(const sb_ring_job *job, int member, found *near) {
  const sb_map *map = job->map;
  const double *centre = map->point + (sb_len)SB_AXES * member;
  const double reach = job->edge[job->rings - 1];
  const sb_len own = map->strip[member];
  for (sb_len strip = own > 0 ? own - 1 : 0; strip <= own + 1 && strip < map->strips.rows;
       strip++) {
    const int end = map->strips.start[strip + 1];
    for (int node = first_along(map, strip, centre[1] - reach); node < end; node++) {
      const double *point = map->point + (sb_len)SB_AXES * node;
      if (point[1] > centre[1] + reach) {
        break;
      }
      const int ring = ring_between(job, centre, point);
      if (ring > 0) {
        find(near, node, ring);
      }
    }
  }
}

/* Leaves `near` fit for the next unit. */
static void add_up(const sb_ring_job *job, int home, found *near, double *out) {
  const sb_len width = job->width;
  for (sb_len j = 0; j < width * job->rings; j++) {
    out[j] = 0;
  }
  for (int j = 0; j < near->size; j++) {
    const int node = near->node[j];
    if (job->home[node] != home) {
      double *const sum = out + width * (near->ring[node] - 1);
      for (sb_len k = 0; k < width; k++) {
        sum[k] += job->value[width * node + k];
      }
    }
    near->ring[node] = 0;
  }
  near->size = 0;
}

static void ring_task(const void *data, sb_len begin, sb_len end, int thread) {
  const sb_ring_job *job = data;
  int *const scratch = job->scratch + thread * sb_ring_scratch(job->nodes);
  found near = {.ring = scratch, .node = scratch + job->nodes};
  for (sb_len unit = begin; unit < end; unit++) {
    const int *member = job->units->node + job->units->shape.start[unit];
    const int members = sb_row_length(&job->units->shape, unit);
    if (job->ties != NULL) {
      walk_ties(job, member, members, &near);
    } else {
      for (int j = 0; j < members; j++) {
        scan_map(job, member[j], &near);
      }
    }
    add_up(job, job->home[member[0]], &near, job->out + unit * job->rings * job->width);
  }
}

void sb_ring_sums(const sb_runner *runner, const sb_ring_job *job) {
  const double worst = (double)job->nodes * job->units->shape.longest;
  sb_for(runner, job->units->shape.rows, sb_grain(worst), ring_task, job);
}
