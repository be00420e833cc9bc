//! Buffers, with their counts and datatypes.

use portent_futures::Code::InvalidArgument;
use portent_futures::Datatype::{Byte, Derived, Null, Object, Packed};
use portent_futures::terms::{Term, add, and, conditional, datatype, equal, int, less, max, multiply, not, or, yes};
use portent_futures::{ActionKind, Collective};

use super::{EACH_RANK, Rules, Scope};
use crate::{
    Argument, Call, Detail, Memory, MpiOp, Role, Side, Spacing, Storage, elements_for_bytes, is_among, is_derived,
    width,
};

pub(super) fn check(rules: &mut Rules, call: &Call) {
    check_counts(rules, call);
    check_packed(rules, call);
    check_direct(rules, call);
    let sides = call.sides();
    for (side, receives) in sides.iter().zip([false, true]) {
        side.iter().for_each(|side| check_side(rules, call, side, receives));
    }
    if let [Some(sent), Some(received)] = &sides
        && sent.buffer != received.buffer
    {
        let both = and(&sent.is_used, &received.is_used);
        rules.within(Scope::only(both), |rules| check_apart(rules, call, sent, received));
    }
}

/// The arrays of a collective that have an entry for each rank.
fn check_counts(rules: &mut Rules, call: &Call) {
    let MpiOp::Action(ActionKind::Collective(collective, _)) = call.op else { return };
    let is_root_only = matches!(collective, Collective::Gatherv | Collective::Scatterv);
    let is_used = if is_root_only { call.is_root() } else { yes() };
    for arg in &call.args {
        let size = &call.n_blocks(matches!(arg.role, Role::RecvCounts | Role::RecvDisplacements));
        let (Detail::Length(length), name, text) = (&arg.detail, call.name, &arg.text) else { continue };
        let message = format!("`{name}` needs an entry of {text} for each of the {{0}} ranks, but it has only {{1}}");
        let assumed = format!("{text} has an entry for each rank");
        rules.forbid(and(&is_used, &less(length, size)), InvalidArgument, message, &[size, length], &assumed);
    }
}

fn check_packed(rules: &mut Rules, call: &Call) {
    let bytes = match call.op {
        MpiOp::Pack => call.find(&[Role::RecvBuffer]),
        MpiOp::Unpack => call.find(&[Role::SendBuffer]),
        _ => None,
    };
    let (Some(bytes), Some(item)) = (bytes, call.find(&[Role::Type])) else { return };
    let (room, assumed) = (&bytes.length().unwrap_or(int(0)), format!("the packed data fits {}", bytes.text));
    let end = &add(&call.term(Role::Displacement), &item.layout().packed_size(&call.term(Role::Count)));
    let message = format!("`{}` needs {{0}} bytes of packed data, but its array has only {{1}}", call.name);
    rules.forbid(less(room, end), InvalidArgument, message, &[end, room], &assumed);
}

/// Open MPI looks at every buffer of a non-blocking or one-sided call, even at one that this rank does not use.
fn check_direct(rules: &mut Rules, call: &Call) {
    let MpiOp::Action(kind) = call.op else { return };
    let is_one_sided = matches!(kind, ActionKind::Window(own) if own.transfers());
    if !call.profile.takes_nio_buffers || !(kind.makes_request() || is_one_sided) {
        return;
    }
    for arg in &call.args {
        let (Detail::Buffer { is_null, memories, .. }, name, text) = (&arg.detail, call.name, &arg.text) else {
            continue;
        };
        let assumed = &format!("{text} is a direct buffer");
        let message = format!(
            "`{name}` throws because {text} is null; it needs a direct buffer even on a rank that does not \
             use it, so pass an empty one, such as `MPI.newIntBuffer(0)`"
        );
        rules.forbid(is_null.clone(), InvalidArgument, message, &[], assumed);
        for memory in memories {
            let message = format!(
                "`{name}` needs a direct buffer, and {text} is on the heap, so the call throws; \
                 make it with `MPI.newIntBuffer` or the like"
            );
            rules.forbid(and(&memory.is_it, &memory.is_on_heap), InvalidArgument, message, &[], assumed);
        }
    }
}

pub(super) fn check_side(rules: &mut Rules, call: &Call, side: &Side, receives: bool) {
    let Some(buffer) = call.find(&[side.buffer]) else { return };
    let Detail::Buffer { is_null, memories, has_unchecked_objects, .. } = &buffer.detail else { return };
    let (name, text) = (call.name, buffer.text.as_str());
    let count = call.find(&[if receives { Role::RecvCount } else { Role::SendCount }, Role::Count]);
    let assumed = &match count.filter(|_| !side.has_counts()) {
        Some(count) if side.extent == side.count => format!("{text} holds {}", elements(count)),
        Some(count) => format!("{text} holds {} for each rank", elements(count)),
        None => format!("the counts of `{name}` fit {text}"),
    };
    let throws = !(receives && call.profile.checks_room_on_arrival && call.find(&[Role::Source]).is_some());
    let check_block = |rules: &mut Rules, offset: &Term, (displacement, count): &(Term, Term), remark: &str| {
        let (is_needed, start) = (less(&int(0), count), &add(offset, displacement));
        let message = format!("`{name}` needs a buffer for {{0}} elements, but {text} is null{remark}");
        rules.forbid(and(is_null, &is_needed), InvalidArgument, message, &[count], assumed);
        memories.iter().for_each(|memory| check_storage(rules, call, side, text, memory));
        let message = format!("`{name}` is given the negative count {{0}}");
        rules.forbid(less(count, &int(0)), InvalidArgument, message, &[count], assumed).is_in_model = true;
        let message = format!("`{name}` is given the negative offset {{0}} into {text}");
        rules.forbid(less(start, &int(0)), InvalidArgument, message, &[start], assumed);
        let lead = &side.layout.lead;
        let message = format!(
            "`{name}` is given a datatype with a negative stride, which reaches {{0}} elements back from offset {{1}}, \
             and so outside {text}"
        );
        let underruns = and(&and(&is_needed, &less(&int(0), lead)), &less(start, lead));
        rules.forbid(underruns, InvalidArgument, message, &[lead, start], assumed);
        for memory in memories.iter().filter(|memory| memory.storage != Storage::NoArray) {
            let is_needed = and(&memory.is_it, &is_needed);
            if memory.storage == Storage::Unknown {
                rules.cannot_check(is_needed, assumed);
                continue;
            }
            let start = &add(offset, &in_elements(call, memory, side, displacement));
            let used = &in_elements(call, memory, side, &side.layout.reach(count));
            let overruns = and(&is_needed, &less(&memory.length, &add(start, used)));
            let message = format!(
                "`{name}` copies {{0}} bytes of {text}, and Open MPI throws unless it has as many elements, but it has \
                 only {{1}}; use the datatype of its elements, or a direct buffer from `MPI.newIntBuffer` or the like"
            );
            let is_misread = and(&is_measured_in_bytes(call, memory, side), &overruns);
            rules.forbid(is_misread, InvalidArgument, message, &[used, &memory.length], assumed);
            let message = format!(
                "`{name}` uses {{0}} elements from offset {{1}}, but {text} has only {{2}}{remark}; \
                 make the array longer or the count smaller"
            );
            rules
                .forbid(overruns, InvalidArgument, message, &[used, start, &memory.length], assumed)
                .ends_run_if(throws);
        }
    };
    rules.within(Scope::only(side.is_used.clone()), |rules| {
        check_datatype(rules, call, side, text, receives);
        rules.cannot_check(Term::bool(side.layout.spacing == Spacing::Unknown), assumed);
        if *has_unchecked_objects && !receives && call.profile.has_objects {
            rules
                .cannot_check(is_among(&side.datatype, &[Object]), &format!("all that {text} holds is `Serializable`"));
        }
    });
    let scope =
        Scope { guard: side.is_used.clone(), n_ranks: side.displacements.as_ref().map(|_| side.n_blocks.clone()) };
    rules.within(scope, |rules| check_block(rules, &side.offset, &side.block(&Term::var(EACH_RANK)), ""));
    if let MpiOp::Action(ActionKind::Collective(collective, _)) = call.op {
        // A gather or scatter along a tree ignores the offset, and keeps each rank's block at that rank's position.
        let (offset, n_blocks) = match collective {
            Collective::Reduce => (side.offset.clone(), int(1)),
            _ => (int(0), add(&call.rank(), &int(1))),
        };
        let remark =
            " (MPI needs this buffer only at the root, but MPJ Express uses it on every rank: allocate it everywhere)";
        let scope = Scope::only(and(&not(&side.is_used), &call.uses_tree(collective, &side.count)));
        rules.within(scope, |rules| check_block(rules, &offset, &(int(0), multiply(&n_blocks, &side.count)), remark));
    }
}

fn elements(count: &Argument) -> String {
    match count.text.trim_matches('`').parse::<i64>() {
        Ok(1) => "an element".to_owned(),
        Ok(number) => format!("{number} elements"),
        Err(_) => format!("{} elements", count.text),
    }
}

/// That the library copies the side's pairs as so many bytes.
fn copies_pairs(call: &Call, memory: &Memory, side: &Side) -> Term {
    and(&Term::bool(call.profile.copies_arrays), &and(&side.layout.has_pairs, &memory.is_copied()))
}

/// That the JVM checks a number of bytes against the length of an array of wider elements.
fn is_measured_in_bytes(call: &Call, memory: &Memory, side: &Side) -> Term {
    let is_wider = matches!(memory.storage, Storage::Array(own) | Storage::Nio(own) if !matches!(own, Byte | Derived));
    let are_bytes = and(&is_among(&side.layout.base, &[Byte]), &memory.is_copied());
    and(&Term::bool(call.profile.copies_arrays && is_wider), &or(&are_bytes, &copies_pairs(call, memory, side)))
}

/// How many of the memory's own elements `n` of the side's base take up. Only `java.nio` buffers are measured in
/// bytes: the JVM checks a count of bytes against an array's length, whatever its elements are.
pub(crate) fn in_elements(call: &Call, memory: &Memory, side: &Side, n: &Term) -> Term {
    let n_bytes = multiply(n, &max(&width(&side.layout.base), &int(1)));
    let n = &conditional(&copies_pairs(call, memory, side), &n_bytes, n);
    match memory.storage {
        Storage::Nio(Byte) => n_bytes,
        Storage::Nio(element) => {
            let are_bytes = and(&is_among(&side.layout.base, &[Byte, Packed]), &not(&memory.is_on_heap));
            conditional(&are_bytes, &elements_for_bytes(n, element), n)
        }
        _ => n.clone(),
    }
}

fn check_datatype(rules: &mut Rules, call: &Call, side: &Side, buffer: &str, receives: bool) {
    let (name, text) = (call.name, &side.datatype_text);
    let suits = &format!("the datatype {text} suits {buffer}, and matches what other ranks use");
    let message = format!("`{name}` is given {text} as its datatype, which is null on this rank, so the call fails");
    rules.forbid(is_among(&side.datatype, &[Null]), InvalidArgument, message, &[], suits);
    if call.profile.frees_handles {
        let message = format!(
            "`{name}` is given a datatype that is not committed, so the call fails; call its `commit()` before this"
        );
        rules.forbid(not(&side.layout.is_committed), InvalidArgument, message, &[], &format!("{text} is committed"));
    }
    if receives {
        let message = format!(
            "`{name}` receives with {text}, whose blocks overlap because its stride is less than their length; MPI \
             forbids that, since some elements would be written twice"
        );
        let is_source =
            and(&Term::bool(side.buffer == Role::Buffer && call.find(&[Role::Root]).is_some()), &call.is_root());
        let overlaps = and(&side.layout.overlaps, &not(&is_source));
        rules
            .forbid(overlaps, InvalidArgument, message, &[], &format!("the blocks of {text} do not overlap"))
            .ends_run_if(false);
    }
    // The model compares neither of these.
    let is_opaque = is_derived(if side.has_counts() { &side.datatype } else { &side.layout.base });
    rules.cannot_check(is_opaque, suits);
    let is_unpacked = match call.profile.network.counts_packed_bytes {
        true => Term::bool(call.op == MpiOp::Unpack),
        false => and(&Term::bool(receives), &equal(&side.datatype, &datatype(Packed))),
    };
    rules.cannot_check(is_unpacked, "packed data is unpacked in the order and with the types that it was packed in");
}

/// The memory must be of a kind that the call takes, and hold what the datatype says.
fn check_storage(rules: &mut Rules, call: &Call, side: &Side, text: &str, memory: &Memory) {
    let (name, profile, base) = (call.name, call.profile, &side.layout.base);
    if profile.takes_nio_buffers {
        let message = format!(
            "`{name}` takes the numbers in {text} to be in the machine's byte order, but the buffer is big-endian, as \
             Java makes it, so on most machines they come out wrong; make it with `MPI.newIntBuffer` or the like, or \
             call `order(ByteOrder.nativeOrder())` first"
        );
        let is_swapped = and(&and(&memory.is_it, &memory.is_big_endian), &less(&int(1), &width(base)));
        let assumed = format!("{text} has the machine's byte order");
        rules.forbid(is_swapped, InvalidArgument, message, &[], &assumed).ends_run_if(false);
    }
    let assumed = &format!("the elements of {text} are of the datatype {}", side.datatype_text);
    let fitting = match memory.storage {
        Storage::Unknown | Storage::Array(Derived) => return,
        // A buffer of bytes can hold elements of any datatype.
        Storage::Nio(Byte) if profile.takes_nio_buffers => return,
        Storage::Nio(element) if profile.takes_nio_buffers => element,
        Storage::Array(element) => element,
        Storage::ArrayOfArrays => Object,
        Storage::Nio(_) | Storage::NoArray => {
            let message = format!(
                "`{name}` needs an array as its buffer, and {text} is none, so the call throws; \
                 put the value in an array of one element"
            );
            rules.forbid(memory.is_it.clone(), InvalidArgument, message, &[], assumed);
            return;
        }
    };
    let remedy = match memory.storage {
        _ if fitting == Object && !profile.has_objects => "copy it into one array of primitives".into(),
        Storage::ArrayOfArrays => "flatten it into one array, or send its rows as `MPI.OBJECT`".into(),
        _ => format!("use `MPI.{fitting}`"),
    };
    let as_bytes = if profile.sends_anything_as_bytes && fitting != Object { Byte } else { fitting };
    let holds_pairs = and(&Term::bool(fitting == Byte), &copies_pairs(call, memory, side));
    let misfits = and(&memory.is_it, &not(&or(&is_among(base, &[fitting, as_bytes, Derived, Packed]), &holds_pairs)));
    let message = format!("`{name}` is told that {text} holds `MPI.{{0}}`, which it does not; {remedy}");
    rules.forbid(misfits, InvalidArgument, message, &[base], assumed);
}

/// MPI forbids one call to send from memory that it also receives into.
fn check_apart(rules: &mut Rules, call: &Call, sent: &Side, received: &Side) {
    let Some(buffer) = call.find(&[received.buffer]) else { return };
    let (name, text) = (call.name, &buffer.text);
    let assumed = &format!("`{name}` does not send from the elements of {text} that it receives into");
    let meets = |a: &Side, b: &Side| {
        let reach = a.layout.reach(&a.extent);
        and(&less(&int(0), &reach), &less(&b.offset, &add(&a.offset, &reach)))
    };
    let overlaps = and(&call.buffers_coincide, &and(&meets(sent, received), &meets(received, sent)));
    if sent.displacements.is_some() || received.displacements.is_some() {
        rules.cannot_check(call.buffers_coincide.clone(), assumed);
        return;
    }
    let has_gaps = |side: &Side| or(&Term::bool(side.layout.spacing != Spacing::Dense), &is_derived(&side.layout.base));
    let may_interleave = or(&has_gaps(sent), &has_gaps(received));
    rules.cannot_check(and(&may_interleave, &overlaps), assumed);
    let message = format!(
        "`{name}` sends from and receives into the same elements of {text}, which MPI forbids and which may garble the \
         data; use a second array"
    );
    rules.forbid(and(&not(&may_interleave), &overlaps), InvalidArgument, message, &[], assumed).ends_run_if(false);
}
