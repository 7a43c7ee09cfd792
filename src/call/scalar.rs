//! The executor for one value, from Python and from Numba alike.

use super::Driver;
use super::array::Dtype;
use super::bind::SharedCall;
use crate::engine::Engine;
use crate::error::{NEVER, Result};
use crate::law::declaration::{Feed, Kernel, Tile, to_bits};
use crate::simd::Buffer;
use crate::state::{Host, draw_inputs};

/// So many inputs are kept on the stack.
const FEW_INPUTS: usize = 8;

/// What gives a kernel its inputs.
pub trait InputSource {
    /// Calls `work` with the next `len` inputs.
    fn with_inputs<R>(&mut self, feed: Feed, len: usize, work: impl FnOnce(&[u64]) -> R) -> R;

    /// What a uniform of zero counts as where it would give an infinity.
    fn least_uniform(&self) -> f64;
}

impl InputSource for dyn Engine {
    #[inline(always)]
    fn with_inputs<R>(&mut self, feed: Feed, len: usize, work: impl FnOnce(&[u64]) -> R) -> R {
        let (one, two, mut few, mut many);
        let inputs: &[u64] = match (feed, len) {
            (Feed::Words, 1) => {
                one = [self.next_word()];
                &one
            }
            (Feed::Uniforms, 1) => {
                one = [to_bits(self.next_uniform())];
                &one
            }
            (Feed::Words, 2) => {
                two = [self.next_word(), self.next_word()];
                &two
            }
            (_, ..=FEW_INPUTS) => {
                few = [0; FEW_INPUTS];
                draw_inputs(self, feed, &mut few[..len]);
                &few[..len]
            }
            _ => {
                many = Buffer::new(len);
                draw_inputs(self, feed, &mut many);
                &many
            }
        };
        work(inputs)
    }

    #[inline]
    fn least_uniform(&self) -> f64 {
        0.5 * self.grid_step()
    }
}

/// Runs the kernel once, for the next `count` values of `source`.
#[inline(always)]
pub fn run_kernel<K: Kernel + ?Sized>(
    call: &SharedCall<K>,
    source: &mut (impl InputSource + ?Sized),
    count: usize,
    out: &mut [u64],
) -> Result<()> {
    let layout = call.kernel.layout();
    let mut tile = Tile::new(count, &[], call.params, NEVER);
    if layout.feed == Feed::Uniforms && !layout.verbatim {
        tile.least = source.least_uniform();
    }
    source.with_inputs(
        layout.feed,
        count * layout.inputs,
        #[inline(always)]
        |inputs| match (layout.verbatim, inputs, out) {
            (true, &[input], [value]) => {
                *value = input;
                Ok(())
            }
            (_, _, out) => call.kernel.fill(Tile { inputs, ..tile }, out),
        },
    )
}

/// The bits of the next value of `source`.
#[inline(always)]
pub fn next_value<K: Kernel + ?Sized>(
    call: &SharedCall<K>,
    source: &mut (impl InputSource + ?Sized),
) -> Result<u64> {
    let mut value = [0];
    run_kernel(call, source, 1, &mut value)?;
    Ok(value[0])
}

impl<H: Host> Driver<'_, H> {
    /// One value, as bytes that start with an element of `dtype`. The call [`Self::fits_one_tile`].
    #[inline(always)]
    pub fn scalar<K: Kernel + ?Sized>(
        &self,
        call: &SharedCall<K>,
        dtype: Dtype,
    ) -> Result<[u8; 8]> {
        let locked = self.engine.lock(self.host)?;
        let mut value = [locked.draw(
            #[inline(always)]
            |state| next_value(call, state.without_spare()),
        )?];
        if dtype == Dtype::F32 {
            (call.kernel).confine(call.params, bytemuck::cast_slice_mut(&mut value));
        }
        Ok(dtype.element(value[0]))
    }
}
