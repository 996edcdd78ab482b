//! REWIND, BACKSPACE and ENDFILE, and the supplied routines that act on files.

use ferrite_formats::routine::Routine;

use super::units::{Access, Device, Unit, code, controls};
use super::{Medium, Options};
use crate::files::FileError;
use crate::fortran::monitor::{Alternate, Report};
use crate::fortran::{Library, Outcome, messages};
use crate::records::{Form, RecordFile};

const WORDS_A_LINK: usize = 3840;
const LONGEST_RANDOM_RECORD: i64 = 1 << 22;
const LONGEST_DESCRIPTION: usize = 256;
const MOST_TEMPORARIES: usize = 1000;
/// The status of the File Management Supervisor for a wrong catalogue or file name, in a word's first 12 bits.
const NO_SUCH_FILE: i64 = 0o4005;

impl Library<'_> {
    /// The file code of a call outside a transfer.
    fn file_code(&mut self) -> Outcome<i64> {
        if self.state.transfer.is_open() {
            self.error(messages::RECURSIVE_TRANSFER)?;
            self.state.transfer.forget();
        }
        let (file, transfer) = (self.integer(0)?, &mut self.state.transfer);
        (transfer.options, transfer.medium, transfer.slot) = (Options::default(), Medium::File(file), None);
        self.unit(file).map(|_| file)
    }

    fn named_unit(&mut self) -> Outcome<&mut Unit> {
        let file = self.file_code()?;
        self.unit(file)
    }

    fn ignore(&mut self, request: &str) -> Outcome {
        self.complain(messages::REQUEST_IGNORED, Report { detail: request.to_owned(), ..Report::default() })
    }

    pub(in crate::fortran) fn rewind(&mut self) -> Outcome {
        let unit = self.named_unit()?;
        unit.was_written_last = false;
        if unit.printer.is_none() && unit.file.rewind() { Ok(()) } else { self.ignore("REWIND") }
    }

    pub(in crate::fortran) fn backspace(&mut self) -> Outcome {
        let unit = self.named_unit()?;
        if unit.device == Device::Printer {
            return Err(self.fail(messages::BACKSPACE_REFUSED));
        }
        unit.was_written_last = false;
        unit.file.backspace();
        Ok(())
    }

    pub(in crate::fortran) fn end_file(&mut self) -> Outcome {
        let file = self.file_code()?;
        if self.unit(file)?.device != Device::Disc {
            return self.ignore("ENDFILE");
        }
        self.state.transfer.record.clear();
        self.write_record(file, Form::Mark)
    }

    pub(in crate::fortran) fn file_routine(&mut self, routine: Routine) -> Outcome {
        match routine {
            Routine::Attach => self.attach()?,
            Routine::Create => self.create()?,
            Routine::Defil => self.define_temporary()?,
            Routine::Detach => {
                let file = self.file_code()?;
                self.state.units.detach(file, self.files)?;
                self.set_status(1, 0)?;
            }
            Routine::Fclose => {
                let file = self.file_code()?;
                self.state.units.get(file, self.files)?.map(|unit| unit.file.save(self.files)).transpose()?;
            }
            Routine::Filbsp => self.space_files_back()?,
            Routine::Filfsp => self.space_files_forward()?,
            Routine::Flgeof => self.named_unit()?.settings.end_flag = Some(self.cleared_flag()?),
            Routine::Flgerr => self.named_unit()?.settings.error_flag = Some(self.cleared_flag()?),
            Routine::Flgfrc => self.named_unit()?.settings.recovery = Some(Alternate::Procedure(self.argument(1)?)),
            Routine::RecoveryLabel => self.named_unit()?.settings.recovery = Some(Alternate::Label(self.argument(1)?)),
            Routine::Fmedia => {
                if let media @ (0 | 2 | 3 | 6) = self.integer(1)? {
                    let unit = self.named_unit()?;
                    (unit.slews, unit.file.controls) = (media == 3, (media == 3).then_some(controls as _));
                }
            }
            Routine::Ransiz => {
                let (words, is_pure) = (self.integer(1)?, self.integer_or(2, 0)? != 0);
                let settings = &mut self.named_unit()?.settings;
                settings.record_words = (1..=LONGEST_RANDOM_RECORD).contains(&words).then_some(words as usize);
                settings.is_pure = is_pure;
            }
            Routine::Setfcb => self.share_control_block()?,
            // The supervisor has its own buffers and its own table of files, so the program's stay unused.
            Routine::Setbuf => self.file_code().map(drop)?,
            Routine::Setlgt => self.argument(0).map(drop)?,
            _ => return Err(self.misuse(&format!("{} is not supported; it is called", routine.name()))),
        }
        Ok(())
    }

    fn cleared_flag(&mut self) -> Outcome<u32> {
        self.set_integer(1, 0)?;
        self.argument(1)
    }

    fn set_status(&mut self, position: usize, status: i64) -> Outcome {
        if self.optional(position).is_some() { self.set_integer(position, status) } else { Ok(()) }
    }

    /// SETFCB: all the codes stand for the file of the first.
    fn share_control_block(&mut self) -> Outcome {
        let codes =
            (1..self.state.arguments.len()).map(|position| self.integer(position)).collect::<Outcome<Vec<_>>>()?;
        if let Some(wrong) = codes.iter().find(|file| !(1..=code::LAST).contains(file)) {
            return Err(self.misuse(&format!("SETFCB is given the file code {wrong}")));
        }
        let aliases = &mut self.state.units.aliases;
        let Some(first) = codes.first().map(|first| *aliases.get(first).unwrap_or(first)) else { return Ok(()) };
        aliases.extend(codes.iter().map(|&file| (file, first)));
        Ok(())
    }

    fn replace_unit(&mut self, unit: Unit) -> Outcome {
        let former = self.named_unit()?;
        *former = Unit { settings: former.settings, ..unit };
        Ok(())
    }

    fn create(&mut self) -> Outcome {
        let (file, size, mode) = (self.file_code()?, self.integer(1)?.max(0) as usize, self.integer(2)?);
        let is_given = self.state.units.is_given(file);
        let unit = match mode {
            _ if self.unit(file)?.is_open() => return self.set_status(3, 2),
            // A file from the command line stays, so that what the program writes can be kept.
            0 | 1 if is_given => std::mem::take(self.unit(file)?),
            0 | 1 => Unit::default(),
            2 => self.state.units.terminal(self.files),
            _ => return self.set_status(3, 1),
        };
        self.replace_unit(Unit { size, access: if mode == 1 { Access::Random } else { Access::Sequential }, ..unit })?;
        self.set_status(3, 0)
    }

    fn define_temporary(&mut self) -> Outcome {
        let name = self.machine.text(self.argument(0)?, self.code(), 8)?.trim_end().to_ascii_uppercase();
        let size = (self.integer(1)?.max(0) as usize).saturating_mul(WORDS_A_LINK);
        let access = if self.integer(2)? == 0 { Access::Sequential } else { Access::Random };
        let temporaries = &mut self.state.units.temporaries;
        let status = match temporaries.len() {
            _ if temporaries.contains_key(&name) => 5,
            MOST_TEMPORARIES.. => 3,
            _ => {
                temporaries.insert(name.clone(), Unit { size, access, temporary_name: Some(name), ..Unit::default() });
                0
            }
        };
        self.set_status(3, status)
    }

    fn attach(&mut self) -> Outcome {
        let (file, path, permission, mode) =
            (self.file_code()?, self.described_path()?, self.integer(2)?, self.integer(3)?);
        let unit = match mode {
            _ if self.unit(file)?.is_open() => Err(1),
            2 if self.mode().is_time_sharing => Ok(self.state.units.terminal(self.files)),
            2 => Err(2),
            _ if path.is_empty() => Err(4),
            _ => self.permanent_file(&path, permission).ok_or(NO_SUCH_FILE << (self.machine.layout().bits() - 12)),
        };
        match unit {
            Ok(unit) => {
                let access = if mode == 1 { Access::Random } else { unit.access };
                self.replace_unit(Unit { access, is_read_only: permission == 1, ..unit })?;
                self.set_status(4, 0)
            }
            Err(status) => self.set_status(4, status),
        }
    }

    /// BCD has no small letters, so a name is also tried in those. A file that is to be written need not exist.
    fn permanent_file(&mut self, path: &str, permission: i64) -> Option<Unit> {
        if let Some(temporary) = self.state.units.temporaries.remove(&path.to_ascii_uppercase()) {
            return Some(temporary);
        }
        let names = [path.to_owned(), path.to_ascii_lowercase()];
        let name = match names.iter().find(|name| self.files.open_input(name).is_ok()) {
            None if permission != 1 && matches!(self.files.open_input(path), Err(FileError::Missing { .. })) => path,
            name => name?,
        };
        Some(Unit::of(RecordFile::named(name)))
    }

    /// A catalogue/file description as a path, without its passwords, alternate name and permissions.
    fn described_path(&self) -> Outcome<String> {
        let (address, code) = (self.argument(1)?, self.code());
        let characters = (0..LONGEST_DESCRIPTION).map_while(|index| self.machine.character(address, code, index).ok());
        let text: String = characters.map(|character| char::from(code.column(character))).collect();
        let description =
            text.split([';', ',', '"']).next().filter(|_| !text.starts_with("        ")).unwrap_or_default();
        let names = description.split('/').map(|part| part.split('$').next().unwrap_or_default().replace(' ', ""));
        Ok(names.filter(|name| !name.is_empty()).collect::<Vec<_>>().join("/"))
    }

    /// FILBSP stops at the start of a file. The mark that was just read or written counts as the end of the first.
    fn space_files_back(&mut self) -> Outcome {
        let (file, count) = (self.file_code()?, self.integer(1)?);
        let Some(unit) = self.state.units.get(file, self.files)?.filter(|_| count > 0) else { return Ok(()) };
        unit.was_written_last = false;
        unit.file.backspace();
        for remaining in (0..count).rev() {
            if !std::iter::from_fn(|| unit.file.backspace()).any(|form| form == Form::Mark) {
                return if remaining == 0 {
                    Ok(())
                } else {
                    self.complain(messages::BEFORE_FIRST_FILE, Report::default())
                };
            }
        }
        Ok(unit.file.read(self.files).map(drop)?)
    }

    fn space_files_forward(&mut self) -> Outcome {
        let (file, count) = (self.file_code()?, self.integer(1)?);
        let Some(unit) = self.state.units.get(file, self.files)? else { return Ok(()) };
        for _ in 0..count {
            let start = unit.file.record_number();
            while unit.file.read(self.files)?.0 != Form::Mark {}
            if unit.file.record_number() == start {
                return Err(self.end_of_file(file, messages::END_OF_FILE));
            }
        }
        Ok(())
    }
}
