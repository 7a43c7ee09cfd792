//! The lock and the undo, under a host whose signals a test can raise.

use std::cell::RefCell;
use std::sync::Arc;

use super::*;
use crate::engine::build;
use crate::error::{Error, Result};

type Handler = Box<dyn FnOnce() -> Result<()>>;

thread_local! {
    static PENDING: RefCell<Option<Handler>> = const { RefCell::new(None) };
}

#[derive(Clone, Copy)]
pub struct TestHost;

impl Host for TestHost {
    fn detach<R: Send>(self, work: impl FnOnce() -> R + Send) -> R {
        work()
    }

    fn run_signal_handlers() -> Result<()> {
        PENDING.take().map_or(Ok(()), |handler| handler())
    }

    fn is_exiting(self) -> bool {
        false
    }
}

/// The engine of this name, always with the same seed.
pub fn seeded(name: &str) -> EngineState {
    let mut engine = build(name, &[], Vec::new()).unwrap();
    let mut entropy = crate::law::declaration::RetryStream::new([1]);
    engine.seed(&mut || entropy.word());
    EngineState::new(engine)
}

fn shared() -> Arc<SharedEngine> {
    Arc::new(SharedEngine::new(seeded("KISS64"), None))
}

fn next_word(engine: &SharedEngine) -> Result<u64> {
    let locked = engine.lock(TestHost)?;
    locked.draw(|state| Ok(state.engine.next_word()))
}

fn word_at(position: usize) -> u64 {
    let engine = shared();
    let words = std::iter::repeat_with(|| next_word(&engine).unwrap());
    words.take(position + 1).last().unwrap()
}

fn signal(handler: impl FnOnce() -> Result<()> + 'static) {
    PENDING.set(Some(Box::new(handler)));
}

fn stop() -> Result<()> {
    Err(Error::Stuck("stop".into()))
}

/// Takes one word, and then looks for signals as a long call does.
fn one_word_call(engine: &SharedEngine, cost: f64, skip: Option<Skip>) -> Result<()> {
    let work = |state: &mut EngineState, _: crate::error::Interrupt| {
        state.engine.next_word();
        TestHost::run_signal_handlers()
    };
    engine.lock(TestHost)?.atomically(cost, || skip, work)
}

#[test]
fn a_call_that_fails_or_is_stopped_leaves_no_trace() {
    let engine = shared();
    signal(stop);
    assert!(one_word_call(&engine, BRIEF, None).is_err());
    for cost in [0.0, BRIEF] {
        // This work never looks for the signal.
        signal(stop);
        let locked = engine.lock(TestHost).unwrap();
        let work = |state: &mut EngineState, interrupt: crate::error::Interrupt| {
            state.advance(&5u8.into(), interrupt)
        };
        assert!(locked.atomically(cost, || None, work).is_err());
    }
    assert!(!engine.is_locked());
    assert_eq!(next_word(&engine).unwrap(), word_at(0));
}

#[test]
fn a_handler_draws_after_a_call_that_can_be_skipped() {
    let engine = shared();
    let same = engine.clone();
    signal(move || next_word(&same).map(|word| assert_eq!(word, word_at(1))));
    let skip: Skip = Arc::new(|state, interrupt| state.advance(&1u8.into(), interrupt));
    one_word_call(&engine, BRIEF, Some(skip)).unwrap();
    assert_eq!(next_word(&engine).unwrap(), word_at(2));
}

#[test]
fn a_handler_cannot_repeat_the_outputs_of_a_call_that_cannot() {
    let engine = shared();
    let same = engine.clone();
    signal(move || {
        assert!(next_word(&same).is_err());
        Ok(())
    });
    one_word_call(&engine, BRIEF, None).unwrap();
    assert_eq!(next_word(&engine).unwrap(), word_at(1));
}

#[test]
fn a_checkpoint_never_rewinds_over_another_threads_draw() {
    let engine = shared();
    let elsewhere = |work: &(dyn Fn() + Sync)| std::thread::scope(|scope| _ = scope.spawn(work));
    elsewhere(&|| _ = next_word(&engine));

    let checkpoint = Checkpoint::new(&engine, TestHost).unwrap();
    next_word(&engine).unwrap();
    elsewhere(&|| _ = engine.lock(TestHost).unwrap().read(Clone::clone));
    checkpoint.roll_back(&engine, TestHost).unwrap();
    assert_eq!(next_word(&engine).unwrap(), word_at(1));

    let checkpoint = Checkpoint::new(&engine, TestHost).unwrap();
    elsewhere(&|| _ = next_word(&engine));
    next_word(&engine).unwrap();
    checkpoint.roll_back(&engine, TestHost).unwrap();
    assert_eq!(next_word(&engine).unwrap(), word_at(4));
}
