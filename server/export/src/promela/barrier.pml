/* ---- Collectives. The k-th call of each member of a communicator belongs to one round. ---- */

/* A part's handle is 0 once its rank has left. It waits for the members `low..high`, whose values give its result. */
typedef Part { bit entered; bit for_all; byte handle; short low; short high; int value; int key };
/* The signature is the kind, root, operation, datatype and count. */
typedef Round { byte comm; byte entered; int signature[5]; Part part[N] };

/* Oldest first. */
Round round[ROUNDS];
byte rounds;

chan barrier = [0] of { byte, byte, byte, int, int, int, int, int, int, int, short, short, bit };

hidden int other, result, is_ready, place;

#define ROUND round[at]
#define PART round[at].part[slot]
#define GIVEN round[at].part[other].value
#define OPERATION round[at].signature[2]

inline combine() {
  if
  :: other == PART.low -> result = GIVEN
  :: other > PART.low && (result == UNTRACKED || GIVEN == UNTRACKED) -> result = UNTRACKED
  :: else ->
     if
     :: OPERATION == MPI_MAX -> result = larger(result, GIVEN)
     :: OPERATION == MPI_MIN -> result = smaller(result, GIVEN)
     :: OPERATION == MPI_SUM -> result = result + GIVEN
     :: OPERATION == MPI_PROD -> result = result * GIVEN
     :: OPERATION == MPI_LAND -> result = result && GIVEN
     :: OPERATION == MPI_LOR -> result = result || GIVEN
     :: OPERATION == MPI_LXOR -> result = !result != !GIVEN
     :: OPERATION == MPI_BAND -> result = result & GIVEN
     :: OPERATION == MPI_BOR -> result = result | GIVEN
     :: OPERATION == MPI_BXOR -> result = result ^ GIVEN
     :: else -> result = UNTRACKED
     fi
  fi
}

/* Sets `result` to the communicator of the members that gave this part's colour, ordered by key and then by rank.
   The first of them makes it. */
inline split() {
  result = (PART.value < 0 -> NOCOMM : groups);
  place = 0;
  for (other : 0 .. ROUND.entered - 1) {
    if
    :: PART.value >= 0 && GIVEN == PART.value ->
       result = (other < slot -> staged[other] : result);
       place = place + (ROUND.part[other].key < PART.key || (ROUND.part[other].key == PART.key && other < slot))
    :: else
    fi
  }
  staged[slot] = result;
  if
  :: result != NOCOMM ->
     assert(result < GROUPS || bound_exceeded);
     groups = larger(groups, result + 1);
     group[result].size++;
     group[result].member[place] = to;
     group[result].position[to] = place + 1
  :: else
  fi
}

#define set_part(p, e, a, h, l, u, v, k) \
  p.entered = e; p.for_all = a; p.handle = h; p.low = l; p.high = u; p.value = v; p.key = k

active proctype Barrier() {
  byte caller, own_handle, own_comm;
  int own_signature[5], own_value, own_key;
  short own_low, own_high;
  bit needs_all;
end:
  do
  :: atomic {
       barrier?caller(own_handle, own_comm, own_signature[0], own_signature[1], own_signature[2], own_signature[3],
                      own_signature[4], own_value, own_key, own_low, own_high, needs_all);
       if
       :: COLLECTIVES != ALWAYS -> skip
       :: COLLECTIVES != NEVER -> needs_all = true
       fi;
       d_step {
         on_call(true)
         REQUEST(caller, own_handle).idles = own_signature[0] == MPI_FINALIZE;
         slot = group[own_comm].position[caller] - 1;
         at = 0;
         do
         :: at < rounds && (ROUND.comm != own_comm || PART.entered) -> at++
         :: else -> break
         od;
         assert(at < ROUNDS - 1 || bound_exceeded);
         for (other : 0 .. 4) {
           assert(at == rounds || agree(ROUND.signature[other], own_signature[other]) || collective_mismatch_fault);
           ROUND.signature[other] = (at < rounds && own_signature[other] == ANY -> ROUND.signature[other] : own_signature[other]);
           own_signature[other] = 0
         }
         rounds = larger(rounds, at + 1);
         ROUND.comm = own_comm;
         ROUND.entered++;
         set_part(PART, true, needs_all, own_handle, own_low, own_high, own_value, own_key);
         REQUEST(caller, own_handle).pending++;
         for (slot : 0 .. size_of(own_comm) - 1) {
           to = group[own_comm].member[slot];
           is_ready = PART.handle != 0 && (!PART.for_all || ROUND.entered == size_of(own_comm));
           result = UNTRACKED;
           for (other : PART.low .. PART.high) {
             is_ready = is_ready && ROUND.part[other].entered;
             combine()
           }
           if
           :: is_ready ->
              if
              :: ROUND.signature[0] < 0 -> split()
              :: else
              fi;
              REQUEST(to, PART.handle).value = result - UNTRACKED;
              REQUEST(to, PART.handle).pending--;
              set_part(PART, true, false, 0, 0, 0, PART.value, PART.key)
           :: else
           fi
         }
         if
         :: ROUND.entered == size_of(own_comm) ->
            /* The round after the last is all 0. */
            for (at : at .. rounds - 1) {
              ROUND.comm = round[at + 1].comm;
              ROUND.entered = round[at + 1].entered;
              for (other : 0 .. 4) { ROUND.signature[other] = round[at + 1].signature[other] }
              for (slot : 0 .. N - 1) {
                set_part(PART, round[at + 1].part[slot].entered, round[at + 1].part[slot].for_all,
                         round[at + 1].part[slot].handle, round[at + 1].part[slot].low, round[at + 1].part[slot].high,
                         round[at + 1].part[slot].value, round[at + 1].part[slot].key)
              }
            }
            rounds--
         :: else
         fi;
         caller = 0; own_handle = 0; own_comm = 0; own_value = 0; own_key = 0; own_low = 0; own_high = 0; needs_all = false
       }
       skip;
       answer!0
     }
  od
}

#define enter(c, what, root, operation, d, n, v, k, first, last, with_all) \
  before_call() barrier!rank(own, c, what, root, operation, d, n, v, k, first, last, with_all); answer?_
