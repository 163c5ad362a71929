//! Picture files, whose format follows their name.

use std::path::Path;

use anyhow::Result;
use sgn_plot::Picture;

use crate::files::{Claims, Output, has_extension};
use crate::status::bad_input;

/// Where `--plot` goes.
pub struct PictureFile {
    output: Output,
    is_svg: bool,
}

impl PictureFile {
    pub fn claim(claims: &mut Claims, path: Option<&Path>) -> Result<Option<Self>> {
        let Some(path) = path else { return Ok(None) };
        let is_svg = has_extension(path, "svg");
        if !is_svg && !has_extension(path, "png") {
            return Err(bad_input(format!(
                "cannot write {} (--plot): its name must end in .png or .svg",
                path.display()
            )));
        }
        Ok(claims
            .claim("--plot", Some(path))?
            .map(|output| Self { output, is_svg }))
    }

    /// The file, with what is to go in it.
    pub fn encode(&self, picture: &Picture) -> (&Output, Vec<u8>) {
        (
            &self.output,
            if self.is_svg {
                picture.to_svg().into_bytes()
            } else {
                picture.to_png()
            },
        )
    }
}
