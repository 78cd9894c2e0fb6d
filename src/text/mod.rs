//! Text, which to polymac is bytes: it need not be UTF-8.

mod bytes;
mod shared;

pub use bytes::*;
pub use shared::Text;
