//! The static fields of `MPI`.

use portent_futures::{Datatype, ReduceOp};
use portent_mpi::MpiConstant;

use crate::JavaType;

const DERIVED_TYPES: &str = "SHORT_INT LONG_INT FLOAT_INT DOUBLE_INT FLOAT_COMPLEX DOUBLE_COMPLEX LB UB";

const OTHER_NUMBERS: &str = "IDENT CONGRUENT SIMILAR UNEQUAL GRAPH DIST_GRAPH CART TAG_UB HOST IO THREAD_SINGLE \
    THREAD_FUNNELED THREAD_SERIALIZED THREAD_MULTIPLE SEND_OVERHEAD RECV_OVERHEAD NUM_OF_PROCESSORS";

/// Open MPI's values of the flags that open a file, and of the starting points of a seek.
const FILE_NUMBERS: [(&str, i64); 12] = [
    ("MODE_CREATE", 1),
    ("MODE_RDONLY", 2),
    ("MODE_WRONLY", 4),
    ("MODE_RDWR", 8),
    ("MODE_DELETE_ON_CLOSE", 16),
    ("MODE_UNIQUE_OPEN", 32),
    ("MODE_EXCL", 64),
    ("MODE_APPEND", 128),
    ("MODE_SEQUENTIAL", 256),
    ("SEEK_SET", 600),
    ("SEEK_CUR", 602),
    ("SEEK_END", 604),
];

pub(crate) fn constant(name: &str) -> Option<(MpiConstant, JavaType)> {
    let object = |constant, class: &str| Some((constant, JavaType::Mpi(class.into())));
    let number = |constant| Some((constant, JavaType::INT));
    let is_among = |names: &str| names.split(' ').any(|own| own == name);
    match (name, Datatype::from_name(name), ReduceOp::from_name(name)) {
        ("DERIVED" | "USER" | "OP_NULL", ..) => None,
        (_, Some(datatype), _) => object(MpiConstant::Datatype(datatype), "Datatype"),
        (_, _, Some(operation)) => object(MpiConstant::Operation(operation), "Op"),
        ("ANY_SOURCE", ..) => number(MpiConstant::AnySource),
        ("ANY_TAG", ..) => number(MpiConstant::AnyTag),
        ("PROC_NULL", ..) => number(MpiConstant::ProcNull),
        ("UNDEFINED", ..) => number(MpiConstant::Undefined),
        ("BSEND_OVERHEAD", ..) => number(MpiConstant::BsendOverhead),
        ("ROOT", ..) => number(MpiConstant::Number(portent_mpi::ROOT)),
        _ if let Some((_, value)) = FILE_NUMBERS.iter().find(|(own, _)| *own == name) => {
            number(MpiConstant::Number(*value))
        }
        ("TYPE_SHARED", ..) => number(MpiConstant::Number(0)),
        ("LOCK_EXCLUSIVE", ..) => number(MpiConstant::Number(portent_mpi::LOCK_EXCLUSIVE)),
        ("LOCK_SHARED", ..) => number(MpiConstant::Number(portent_mpi::LOCK_SHARED)),
        ("MODE_NOCHECK", ..) => number(MpiConstant::Number(portent_mpi::MODE_NOCHECK)),
        ("MODE_NOPRECEDE", ..) => number(MpiConstant::Number(portent_mpi::MODE_NOPRECEDE)),
        ("MODE_NOPUT", ..) => number(MpiConstant::Number(portent_mpi::MODE_NOPUT)),
        ("MODE_NOSTORE", ..) => number(MpiConstant::Number(portent_mpi::MODE_NOSTORE)),
        ("MODE_NOSUCCEED", ..) => number(MpiConstant::Number(portent_mpi::MODE_NOSUCCEED)),
        ("COMM_WORLD", ..) => object(MpiConstant::CommWorld, "Intracomm"),
        ("COMM_SELF", ..) => object(MpiConstant::CommSelf, "Intracomm"),
        ("COMM_NULL", ..) => object(MpiConstant::CommNull, "Comm"),
        ("REQUEST_NULL", ..) => object(MpiConstant::RequestNull, "Request"),
        ("GROUP_EMPTY", ..) => object(MpiConstant::GroupEmpty, "Group"),
        ("GROUP_NULL", ..) => object(MpiConstant::Other, "Group"),
        ("EMPTY_STATUS", ..) => object(MpiConstant::Other, "Status"),
        ("NULL", ..) => object(MpiConstant::Other, "Datatype"),
        ("SHORT2" | "INT2" | "LONG2" | "FLOAT2" | "DOUBLE2", ..) => {
            object(MpiConstant::Pair(Datatype::from_name(name.trim_end_matches('2'))?), "Datatype")
        }
        _ if is_among(DERIVED_TYPES) => object(MpiConstant::Datatype(Datatype::Derived), "Datatype"),
        _ if is_among(OTHER_NUMBERS) => number(MpiConstant::Other),
        _ => None,
    }
}
