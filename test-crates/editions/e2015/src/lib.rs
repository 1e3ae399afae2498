/// ```
/// use e2015::async;
/// assert_eq!(async(2), Ok(4));
/// ```
pub fn async(dyn: u32) -> Result<u32, ()> {
    let checked: Box<Fn(u32) -> Result<u32, ()>> = Box::new(Ok);
    match try!(checked(dyn)) {
        await @ 0...9 => Ok(await * 2),
        _ => Err(()),
    }
}

pub trait Unnamed {
    fn parameter(u32);
}
