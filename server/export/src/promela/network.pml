/* ---- MPI's network. The ranks call it through the macros at the end of this section. ---- */

#define NOCOMM 0
#define WORLD 1
#define ALWAYS 0
#define NEVER 1
#define EITHER 2

#define smaller(a, b) ((a) < (b) -> (a) : (b))
#define larger(a, b) ((a) > (b) -> (a) : (b))
#define absolute(a) ((a) < 0 -> 0 - (a) : (a))
#define modulo(a, b) (((a) % (b) + absolute(b)) % absolute(b))
#define floor_div(a, b) (((a) - ((a) % (b) + (b)) % (b)) / (b))
#define rank_in(c) (group[c].position[rank] - 1)
#define size_of(c) (group[c].size)
#define REQUEST(r, h) request[(r) * HANDLES + (h)]
#define is_active(h) REQUEST(rank, h).in_use
#define is_complete(h) (is_active(h) && REQUEST(rank, h).pending == 0)
#define may_idle(h) REQUEST(rank, h).idles
#define agree(a, b) ((a) == ANY || (b) == ANY || (a) == (b))

/* A position is a rank in the communicator plus 1, and 0 for a rank outside it. */
typedef Group { byte size; byte member[N]; byte position[N] };
/* A message's peer is a world rank. A receive's peer is a rank in the communicator, or ANY. */
typedef Transfer { byte handle; byte comm; short peer; short datatype; bit peeks; int tag; int value; int count };
typedef Queue { byte length; Transfer item[PENDING] };
/* A rank may idle for ever in a wildcard receive or in `finalize`, if the model is `nonterminating`. */
typedef Request { bit in_use; bit idles; byte pending; short source; int tag; int value; int length };
typedef Sequence { byte length; int item[CAPACITY] };

Group group[GROUPS];
byte groups;
Request request[N * HANDLES];
byte finished;
/* Set by `stop`, by a full `queue`, and on a choice that is not on offer. No rank counts as stuck after it. */
bool halted;

/* Each rank's unmatched sends and receives, oldest first. */
Queue outbox[N];
Queue posted[N];
/* How many matches the wildcard receives could make now. */
byte offers;

/* Starvation. Once in a run, `watched` may become a thread that starts to wait, or POLLING after a poll that had
   nothing to find. It is DISMISSED when that wait ends, or that polling is followed by a message or a collective. It is
   dismissed at any free choice too, since a fair run would choose otherwise in the end. Which of several `callers` is
   served is such a choice: weak fairness does not see one that waits at a rendezvous. */
#ifdef STARVATION
#define DISMISSED (-1)
#define POLLING 1
#define SELF (2 + rank * HANDLES + own)
short watched;
byte callers;
ltl no_starvation { []<> (watched <= 0 || halted || finished == N) }
#define watch(c, who) if :: watched == 0 && (c) -> watched = who :: skip fi;
#define dismiss(c) watched = (watched > 0 && (c) -> DISMISSED : watched);
#define before_call() callers++;
#define on_call(moves) callers--; dismiss(callers > 0 || (moves && watched == POLLING))
#else
#define before_call()
#define on_call(moves)
#define watch(c, who)
#define dismiss(c)
#endif
#define before_choice() dismiss(true)
#define before_wait(c) watch(NONTERMINATING && c, SELF)
/* A poll is a free choice if it could have found something else. Finding nothing does not count against POLLING. */
#define after_poll(result, complete, blocks) \
  dismiss(watched == SELF || complete + offers > (result >= 0 && (blocks || watched == POLLING))) \
  watch(result == NOT_YET && complete + offers == 0, POLLING)

mtype = { SEND, FANOUT, POST, WITHDRAW };
chan network = [0] of { mtype, byte, byte, byte, short, int, int, short, int, byte };
/* A rendezvous passes control to its receiver, so the answer lets a caller go on with its atomic sequence. */
chan answer = [0] of { bit };

hidden int at, to, from, slot, earlier, shift, waiting;
hidden int staged[STAGED];

#define MESSAGE outbox[from].item[slot]
#define RECEIVE posted[to].item[at]
#define accepts(r) (MESSAGE.peer == to && r.comm == MESSAGE.comm && agree(r.tag, MESSAGE.tag) \
                    && agree(r.peer, group[r.comm].position[from] - 1))

#define fill(t, h, c, p, d, k, g, v, n) \
  t.handle = h; t.comm = c; t.peer = p; t.datatype = d; t.peeks = k; t.tag = g; t.value = v; t.count = n

inline take_out(queue, index) {
  for (shift : index .. queue.length - 2) {
    fill(queue.item[shift], queue.item[shift + 1].handle, queue.item[shift + 1].comm, queue.item[shift + 1].peer,
         queue.item[shift + 1].datatype, queue.item[shift + 1].peeks, queue.item[shift + 1].tag,
         queue.item[shift + 1].value, queue.item[shift + 1].count)
  }
  queue.length--;
  fill(queue.item[queue.length], 0, 0, 0, 0, 0, 0, 0, 0)
}

/* Matches the receive `at` of rank `to` with the message `slot` of rank `from`. */
inline deliver() {
  REQUEST(to, RECEIVE.handle).source = group[RECEIVE.comm].position[from] - 1;
  REQUEST(to, RECEIVE.handle).tag = MESSAGE.tag;
  REQUEST(to, RECEIVE.handle).value = MESSAGE.value - UNTRACKED;
  REQUEST(to, RECEIVE.handle).length = (MESSAGE.count == ANY -> 0 : MESSAGE.count - UNTRACKED);
  REQUEST(to, RECEIVE.handle).pending--;
  if
  :: RECEIVE.peeks
  :: else ->
     assert(MESSAGE.count == 0 || agree(MESSAGE.datatype, RECEIVE.datatype) || type_mismatch_fault);
     assert(RECEIVE.count == ANY || MESSAGE.count <= RECEIVE.count || truncation_fault);
     REQUEST(from, MESSAGE.handle).pending = REQUEST(from, MESSAGE.handle).pending - (MESSAGE.handle != 0);
     take_out(outbox[from], slot)
  fi;
  take_out(posted[to], at)
}

/* Sets `slot` to the message of rank `from` that the receive `at` of rank `to` may match, or else to -1. Messages do
   not overtake each other, and neither do receives. */
inline find_match() {
  slot = 0;
  do
  :: slot < outbox[from].length && !accepts(RECEIVE) -> slot++
  :: else -> break
  od;
  slot = (slot < outbox[from].length -> slot : -1);
  for (earlier : 0 .. at - 1) {
    slot = (slot >= 0 && accepts(posted[to].item[earlier]) -> -1 : slot)
  }
}

active proctype Network() {
  mtype operation;
  byte caller, own_handle, own_comm, mode;
  short own_peer, own_datatype;
  int own_tag, own_value, own_count;
  /* Which of the `offers` is taken. */
  byte chosen;
  /* The rank that the call is sending to, and whether MPI buffers that message. */
  byte target;
  bit keeps, is_call;
end:
  do
  :: atomic {
       if
       :: network?operation(caller, own_handle, own_comm, own_peer, own_tag, own_value, own_datatype, own_count, mode) ->
          on_call((operation == SEND || operation == FANOUT))
          is_call = true
       :: offers > 0 ->
          dismiss(offers > 1)
          chosen = 1;
          do
          :: chosen < offers -> chosen++
          :: break
          od
       fi;
       do
       :: target < size_of(own_comm) && (operation == SEND || operation == FANOUT) ->
          if
          :: (operation == SEND) == (target == own_peer) ->
             if
             :: mode != NEVER -> keeps = true
             :: mode != ALWAYS -> keeps = false
             fi;
             d_step {
               waiting = 0;
               for (slot : 0 .. outbox[caller].length - 1) {
                 waiting = waiting + (outbox[caller].item[slot].peer == group[own_comm].member[target])
               }
               if
               :: waiting >= QUEUE -> halted = true; REQUEST(caller, own_handle).pending++
               :: else ->
                  assert(outbox[caller].length < PENDING || bound_exceeded);
                  fill(outbox[caller].item[outbox[caller].length], (keeps -> 0 : own_handle), own_comm,
                       group[own_comm].member[target], own_datatype, false, own_tag, own_value, own_count);
                  outbox[caller].length++;
                  REQUEST(caller, own_handle).pending = REQUEST(caller, own_handle).pending + !keeps
               fi
             }
          :: else
          fi;
          target++
       :: else -> break
       od;
       skip;
       d_step {
         if
         :: operation == POST && own_peer != NOBODY ->
            assert(posted[caller].length < RECEIVES || bound_exceeded);
            fill(posted[caller].item[posted[caller].length], own_handle, own_comm, own_peer, own_datatype, mode,
                 own_tag, 0, own_count);
            posted[caller].length++;
            REQUEST(caller, own_handle).in_use = true;
            REQUEST(caller, own_handle).idles = own_peer == ANY;
            REQUEST(caller, own_handle).pending++
         :: operation == WITHDRAW && REQUEST(caller, own_handle).pending > 0 ->
            at = 0;
            do
            :: posted[caller].item[at].handle != own_handle -> at++
            :: else -> break
            od;
            take_out(posted[caller], at);
            REQUEST(caller, own_handle).pending = 0
         :: else
         fi;
         /* A receive from a named source has one possible match, so it is made at once. After a match, look again. */
         offers = 0; to = 0; at = 0; from = 0;
         do
         :: to == N -> break
         :: to < N && at >= posted[to].length -> to++; at = 0
         :: to < N && at < posted[to].length && from == N -> at++; from = 0
         :: else ->
            find_match();
            if
            :: slot >= 0 && (RECEIVE.peer != ANY || offers + 1 == chosen) ->
               deliver(); chosen = 0; offers = 0; to = 0; at = 0; from = 0
            :: else -> offers = offers + (slot >= 0); from++
            fi
         od;
         operation = 0; caller = 0; own_handle = 0; own_comm = 0; mode = 0; own_peer = 0; own_datatype = 0;
         own_tag = 0; own_value = 0; own_count = 0; target = 0; keeps = false
       }
       skip;
       if
       :: is_call -> is_call = false; answer!0
       :: else
       fi
     }
  od
}

#define send(h, c, p, g, v, d, n, buffering) before_call() network!SEND(rank, h, c, p, g, v, d, n, buffering); answer?_
#define fanout(h, c, p, g, v, d, n, buffering) before_call() network!FANOUT(rank, h, c, p, g, v, d, n, buffering); answer?_
#define post(h, c, p, g, v, d, n, only_peeks) before_call() network!POST(rank, h, c, p, g, v, d, n, only_peeks); answer?_
#define withdraw() before_call() network!WITHDRAW(rank, own, 0, 0, 0, 0, 0, 0, 0); answer?_

/* A request holds its value and length less UNTRACKED, so that one with no arrival, which is all 0, gives UNTRACKED. */
#define is_over(h) (REQUEST(rank, h).pending == 0)
#define source_of(h) REQUEST(rank, h).source
#define tag_of(h) REQUEST(rank, h).tag
#define value_of(h) (REQUEST(rank, h).value + UNTRACKED)
#define length_of(h) (REQUEST(rank, h).length + UNTRACKED)

#define retire(h) \
  at = h; REQUEST(rank, at).in_use = false; REQUEST(rank, at).source = 0; REQUEST(rank, at).tag = 0; \
  REQUEST(rank, at).value = 0; REQUEST(rank, at).length = 0; may_idle(at) = false
#define wait(h, reads) \
  before_wait(!is_over(h) && !may_idle(h)) d_step { is_over(h) -> dismiss(watched == SELF) reads; retire(h) }

/* Handle 0 is no request, and the next ones are the threads' own. */
#define open(h, is_held) \
  d_step { \
    h = THREADS + 1; \
    do :: h < HANDLES && (is_active(h) || is_held) -> h++ :: else -> break od; \
    assert(h < HANDLES || bound_exceeded); \
    REQUEST(rank, h).in_use = true \
  }

inline halt() { halted = true; false }
