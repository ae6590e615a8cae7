//! The public way in.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::eval::{Defaults, Evaluator};
use super::limits::Limits;
use super::program::Program;
use super::report::{Fallible, Message, Reporter};
use crate::error::{Error, Result};
use crate::formats::{has_extension, is_mesh, read_mesh};
use crate::model::{Scene, Solid};

/// Turns source text in the scene language into a [`Scene`].
///
/// ```
/// use scanform::Loader;
///
/// let scene = Loader::new().define("width", "2 * 4").load_source("box.scad", "
///     width = 1;
///     cube([width, 2, 3]);
/// ")?;
/// assert_eq!(scene.solid().bounds(), Some([[0.0; 3], [8.0, 2.0, 3.0]]));
/// # Ok::<(), scanform::Error>(())
/// ```
#[derive(Clone)]
pub struct Loader {
    overrides: Vec<(String, String)>,
    strict: bool,
    preview: bool,
    listener: Arc<dyn Fn(&Message) + Send + Sync>,
    limits: Limits,
}

impl Loader {
    /// A loader that overrides nothing, is not strict and drops its messages.
    pub fn new() -> Self {
        Self {
            overrides: Vec::new(),
            strict: false,
            preview: true,
            listener: Arc::new(|_| {}),
            limits: Limits::default(),
        }
    }

    /// Sets a top-level variable, as `-D name=expression` does. It may be a `$` variable.
    /// If the name or the expression is malformed, loading fails.
    #[must_use]
    pub fn define(mut self, name: &str, expression: &str) -> Self {
        self.overrides.push((name.to_owned(), expression.to_owned()));
        self
    }

    /// Whether a warning is an error.
    ///
    /// ```
    /// use scanform::Loader;
    ///
    /// assert!(Loader::new().load_source("a.scad", "cube(side);").is_ok());
    /// assert!(Loader::new().strict(true).load_source("a.scad", "cube(side);").is_err());
    /// ```
    #[must_use]
    pub fn strict(mut self, strict: bool) -> Self {
        self.strict = strict;
        self
    }

    /// Sets `$preview`, which is true by default. The file and [`define`](Self::define) override it.
    #[must_use]
    pub fn preview(mut self, preview: bool) -> Self {
        self.preview = preview;
        self
    }

    /// Has `listener` hear each [`Message`] as it arises. It may be called on another thread, but
    /// never after the load has returned.
    ///
    /// ```
    /// use scanform::{Loader, Message};
    ///
    /// let (sender, messages) = std::sync::mpsc::channel();
    /// let loader = Loader::new().on_message(move |message| sender.send(message.clone()).unwrap());
    /// loader.load_source("a.scad", "echo(sum = 1 + 2);")?;
    /// assert!(matches!(messages.recv(), Ok(Message::Echo(text)) if text == "sum = 3"));
    /// # Ok::<(), scanform::Error>(())
    /// ```
    #[must_use]
    pub fn on_message(mut self, listener: impl Fn(&Message) + Send + Sync + 'static) -> Self {
        self.listener = Arc::new(listener);
        self
    }

    /// Adds a listener to the one that there is.
    #[cfg(feature = "window")]
    pub(crate) fn also_on_message(
        self,
        listener: impl Fn(&Message) + Send + Sync + 'static,
    ) -> Self {
        let first = self.listener.clone();
        self.on_message(move |message| {
            first(message);
            listener(message);
        })
    }

    /// Loads a scene file, or a mesh in STL, OBJ, OFF or 3MF.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or the program is malformed, fails or goes past a limit.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Scene> {
        let path = path.as_ref();
        if is_mesh(path) { self.load_mesh(path) } else { self.load_on_own_stack(path, None) }
    }

    /// Loads `text` as if it were the file `name`: the extension decides what `$smooth` starts as,
    /// and `include` and `use` look in the same folder.
    ///
    /// # Errors
    ///
    /// If the program is malformed, fails or goes past a limit.
    pub fn load_source(&self, name: &str, text: &str) -> Result<Scene> {
        self.load_on_own_stack(Path::new(name), Some(text))
    }

    fn load_mesh(&self, path: &Path) -> Result<Scene> {
        (self.listener)(&Message::Read(path.to_owned()));
        let (soup, warnings) = read_mesh(path)?;
        let named = |it: Error| Error::new(format!("{}: {}", path.display(), it.message()));
        let (solid, flaws) =
            Solid::polyhedron(&soup.vertices, &soup.faces, soup.precision).map_err(named)?;
        for warning in warnings.into_iter().chain(flaws.into_iter().map(named)) {
            if self.strict {
                return Err(warning);
            }
            (self.listener)(&Message::Warning(warning));
        }
        // An empty program takes the overrides, which may set the camera.
        Ok(Scene { solid, ..self.load_on_own_stack(path, Some(""))? })
    }

    fn load_on_own_stack(&self, path: &Path, text: Option<&str>) -> Result<Scene> {
        let load = || {
            let mut program = Program::new(self.limits);
            self.run(&mut program, path, text).map_err(|fault| fault.into_error(&program.sources))
        };
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new()
                .stack_size(self.limits.thread_stack())
                .spawn_scoped(scope, load)
                .map_err(|error| Error::new(format!("cannot start a thread: {error}")))?;
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    fn run(&self, program: &mut Program, path: &Path, text: Option<&str>) -> Fallible<Scene> {
        let mut reporter = Reporter::new(&*self.listener, self.strict, self.limits.warnings);
        let main = match text {
            Some(text) => program.sources.add(&path.to_string_lossy(), text)?,
            None => program.sources.read(path, &reporter)?,
        };
        program.compile(main, path, &self.overrides, &mut reporter)?;
        let smooth = !has_extension(path, "scad") && !has_extension(path, "csg");
        Evaluator::new(program, reporter).scene(Defaults { smooth, preview: self.preview })
    }
}

impl Default for Loader {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Loader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Loader")
            .field("overrides", &self.overrides)
            .field("strict", &self.strict)
            .field("preview", &self.preview)
            .finish_non_exhaustive()
    }
}

impl Scene {
    /// Loads a scene file with a default [`Loader`].
    ///
    /// ```no_run
    /// let scene = scanform::Scene::load("bracket.scad")?;
    /// # Ok::<(), scanform::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Loader::load`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Loader::new().load(path)
    }
}
