//! The actions of MPI-IO. A file is named by a communicator of its own, which `file_open` gives.
//!
//! A read or write that blocks and involves no other rank is no action.

use crate::{Slot, named_enum};

named_enum! {
    pub enum FileCall {
        Open = "file_open",
        Close = "file_close",
        SetSize = "file_set_size",
        Preallocate = "file_preallocate",
        SetInfo = "file_set_info",
        SetView = "file_set_view",
        SetAtomicity = "file_set_atomicity",
        Sync = "file_sync",
        SeekShared = "file_seek_shared",
        ReadAll = "file_read_all",
        ReadAtAll = "file_read_at_all",
        ReadOrdered = "file_read_ordered",
        WriteAll = "file_write_all",
        WriteAtAll = "file_write_at_all",
        WriteOrdered = "file_write_ordered",
        ReadAllBegin = "file_read_all_begin",
        ReadAtAllBegin = "file_read_at_all_begin",
        ReadOrderedBegin = "file_read_ordered_begin",
        WriteAllBegin = "file_write_all_begin",
        WriteAtAllBegin = "file_write_at_all_begin",
        WriteOrderedBegin = "file_write_ordered_begin",
        End = "file_end",
        ImmediateRead = "file_iread",
        ImmediateReadAll = "file_iread_all",
        ImmediateReadAtAll = "file_iread_at_all",
        ImmediateWrite = "file_iwrite",
        ImmediateWriteAll = "file_iwrite_all",
        ImmediateWriteAtAll = "file_iwrite_at_all",
    }
}

impl FileCall {
    pub fn is_collective(self) -> bool {
        !matches!(self, FileCall::ImmediateRead | FileCall::ImmediateWrite)
    }

    pub fn makes_request(self) -> bool {
        use FileCall::{ImmediateRead, ImmediateReadAll, ImmediateReadAtAll};
        self.is_immediate_write() || matches!(self, ImmediateRead | ImmediateReadAll | ImmediateReadAtAll)
    }

    pub fn is_immediate_write(self) -> bool {
        matches!(self, FileCall::ImmediateWrite | FileCall::ImmediateWriteAll | FileCall::ImmediateWriteAtAll)
    }

    /// Whether it starts a split collective, which [`FileCall::End`] completes.
    pub fn begins(self) -> bool {
        use FileCall::*;
        matches!(self, ReadAllBegin | ReadAtAllBegin | ReadOrderedBegin)
            || matches!(self, WriteAllBegin | WriteAtAllBegin | WriteOrderedBegin)
    }

    /// The slots that must be written, the named ones that are its own, and a sentence for users.
    pub(crate) fn description(self) -> (&'static [Slot], &'static [Slot], &'static str) {
        use Slot::{Buffer, Count, Extent, Mode, Offset, RecvCount, Request};
        match self {
            FileCall::Open => (&[Slot::Result], &[Mode], "Opens a file, with all ranks of the communicator."),
            _ if self.is_immediate_write() => {
                (&[], &[Count, Request, Buffer, Offset, Extent], "Starts to write to a file.")
            }
            _ if self.makes_request() => {
                (&[], &[RecvCount, Request, Buffer, Offset, Extent], "Starts to read from a file.")
            }
            _ => {
                (&[], &[], "A call on a file that all its ranks must make, and in which they may wait for each other.")
            }
        }
    }
}
