use std::cell::RefCell;
use std::collections::BTreeMap;
use std::time::Instant;
thread_local! { static S: RefCell<BTreeMap<&'static str, (u64, f64)>> = RefCell::default(); static T: RefCell<BTreeMap<&'static str, f64>> = RefCell::default(); }
pub fn tune(name: &'static str, default: f64) -> f64 {
    T.with_borrow_mut(|t| {
        *t.entry(name).or_insert_with(|| {
            std::env::var(name)
                .ok()
                .and_then(|v| v.parse().ok())
                .unwrap_or(default)
        })
    })
}
pub fn tune_hull() -> f64 {
    static V: std::sync::OnceLock<f64> = std::sync::OnceLock::new();
    *V.get_or_init(|| tune("HULL_LIMIT", 0.99))
}
fn on() -> bool {
    static V: std::sync::OnceLock<bool> = std::sync::OnceLock::new();
    *V.get_or_init(|| std::env::var("STATS").is_ok())
}
pub fn count(name: &'static str, n: u64) {
    if on() {
        S.with_borrow_mut(|s| s.entry(name).or_default().0 += n);
    }
}
pub struct Timer(&'static str, Option<Instant>);
impl Timer {
    pub fn new(name: &'static str) -> Self {
        Self(name, on().then(Instant::now))
    }
}
impl Drop for Timer {
    fn drop(&mut self) {
        if let Some(t) = self.1 {
            S.with_borrow_mut(|s| {
                let e = s.entry(self.0).or_default();
                e.0 += 1;
                e.1 += t.elapsed().as_secs_f64();
            });
        }
    }
}
pub fn report() {
    if on() {
        eprintln!(
            "   {}",
            S.take()
                .iter()
                .map(|(k, v)| if v.1 > 0.0 {
                    format!("{k} {}/{:.2}s", v.0, v.1)
                } else {
                    format!("{k} {}", v.0)
                })
                .collect::<Vec<_>>()
                .join(", ")
        );
    }
}
pub fn tune_neg() -> f64 {
    static V: std::sync::OnceLock<f64> = std::sync::OnceLock::new();
    *V.get_or_init(|| tune("NEG", 1.0))
}
