// SPDX-License-Identifier: GPL-2.0

//! Runs a function in a kernel worker thread, which no signal reaches.

use kernel::prelude::*;
use kernel::sync::Arc;
use kernel::workqueue::{self, impl_has_work, new_work, Work, WorkItem};

type Function = *mut (dyn FnMut() + Send + 'static);

/// A function that [`run`] has lent to the worker.
///
/// # Invariants
///
/// Until the work has run, the pointer is valid, and nothing else uses it.
#[pin_data]
struct Job {
    #[pin]
    work: Work<Job>,
    function: Function,
}

// SAFETY: The function is `Send`, and only the worker calls it.
unsafe impl Send for Job {}
// SAFETY: As above.
unsafe impl Sync for Job {}

impl_has_work! {
    impl HasWork<Self> for Job { self.work }
}

impl WorkItem for Job {
    type Pointer = Arc<Self>;

    fn run(this: Arc<Self>) {
        // SAFETY: By the type invariant.
        unsafe { (*this.function)() }
    }
}

/// Returns once `function` has run, even if the calling task is killed meanwhile.
pub(crate) fn run(function: &mut (dyn FnMut() + Send)) -> Result {
    // SAFETY: This changes only the lifetime. The worker is done with it before the borrow ends.
    let pointer = unsafe { core::mem::transmute::<&mut (dyn FnMut() + Send), Function>(function) };
    // INVARIANT: `function` stays borrowed until the work has been flushed.
    let job = Arc::pin_init(
        pin_init!(Job {
            work <- new_work!("lzo_rs"),
            function: pointer,
        }),
        GFP_KERNEL,
    )?;
    // It fails only for work that is queued already, which new work is not.
    let _ = workqueue::system_long().enqueue(job.clone());
    // SAFETY: `job` keeps the work alive. Modules are loaded in process context.
    unsafe { kernel::bindings::flush_work(Work::raw_get(&raw const job.work)) };
    Ok(())
}
