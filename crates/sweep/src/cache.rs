//! Values that are kept under all that they are made from.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;

/// Everything that one value is made from. [`make`](Self::make) sees nothing else, so a key cannot
/// leave anything out. Derive `PartialEq`; the hash may cover less.
pub(crate) trait Request: Eq + Hash {
    type Value;

    fn make(&self) -> Result<Self::Value, String>;

    /// What the request and its value hold, in items of some tens of bytes.
    fn size(&self, value: &Self::Value) -> usize;
}

/// Two generations of values. When the new one is full, whatever it has not taken over from the
/// old one is dropped.
pub(crate) struct Cache<R: Request> {
    new: HashMap<R, Arc<R::Value>>,
    old: HashMap<R, Arc<R::Value>>,
    size: usize,
}

impl<R: Request> Default for Cache<R> {
    fn default() -> Self {
        Self {
            new: HashMap::new(),
            old: HashMap::new(),
            size: 0,
        }
    }
}

impl<R: Request> Cache<R> {
    const GENERATION_SIZE: usize = 500_000;

    pub fn get(&mut self, request: R) -> Result<Arc<R::Value>, String> {
        if let Some(value) = self.new.get(&request) {
            return Ok(value.clone());
        }
        let value = match self.old.remove(&request) {
            Some(value) => value,
            None => Arc::new(request.make()?),
        };
        if self.size >= Self::GENERATION_SIZE {
            self.old = std::mem::take(&mut self.new);
            self.size = 0;
        }
        self.size += request.size(&value) + 16;
        self.new.insert(request, value.clone());
        Ok(value)
    }
}
