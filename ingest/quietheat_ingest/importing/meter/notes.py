"""What the importer tells a person about the choices that it made."""

from dataclasses import dataclass, field

from quietheat_core.text import N_, Language, Text


@dataclass(frozen=True, slots=True)
class Note:
    """A sentence with its values. Call it with a language."""

    text: Text
    values: dict[str, object] = field(default_factory=dict)

    def __call__(self, language: Language) -> str:
        return self.text(language, **self.values)


BARE_LEQ = N_("{heading} names no weighting, and is taken as LAeq.")
NOT_LEQ = N_("Not used, as they are not Leq: {headings}.")
WEIGHTED = N_("Not used, as the limits are for unweighted bands: {headings}.")
SEEM_WEIGHTED = N_("The bands seem to be weighted, and are not used. If they are unweighted, give {option}.")
UNUSED = N_("Other columns not used: {headings}.")
THIRDS_SUMMED = N_("The bands are thirds, and are summed to octaves.")
OCTAVES_LACKING = N_("These octaves lack a third, and are left out: {bands} Hz.")
NOT_READINGS = N_("Lines passed over, as they are not readings: {count}, the first at {first}.")
FOOTER = N_("Lines below the last reading, taken for totals and not used: {count}, the first at {first}.")
CUT_SHORT = N_("Line {line} was cut short, and is left out.")
EMPTY_CELLS = N_("Cells with no reading, which stay gaps: {count}.")
ZEROS = N_("Levels of exactly 0 dB, taken as no reading: {count}.")
OVERLOADS = N_("Rows marked as overloaded, on which no verdict will rest: {count}.")
PAUSES = N_("Rows marked as paused, and left out: {count}.")
AT_END = N_("Each row's time is the end of its interval.")
ZONE = N_("Times are read in {zone}.")
SPREAD = N_("Rows with the same time are spread evenly over it.")
COARSE = N_("Rows are longer than the minute that is judged, so short exceedances cannot be seen in them.")
RUNNING = N_("{heading} is the running Leq since the start, and is not used.")
SEEMS_RUNNING = N_(
    "{heading} seems to be the running Leq since the start. If it is, the levels of this import are wrong."
)
ROLLING = N_("{heading} is averaged over longer than a row, so it shows each change late and smoothed.")
SAMPLED = N_("{heading} is taken for each row's level, as it adds up to the meter's own {mean}.")
SWAPPED = N_("{most} is below {least}, so each is taken for the other.")
OTHER_ROWS = N_("Only the rows of {descriptor} are used. Other rows: {count}.")
EVENT_ROWS = N_("Rows that last no time or only mark an event, and are left out: {count}.")
SHEETS_READ = N_("Sheets read: {names}.")
SHEETS_UNUSED = N_("Sheets not used, as they hold totals or other levels: {names}.")
SENSOR_STAYS = N_(
    "The point's own sensor measured {seconds:.0f} s of this time, and its readings stay in force."
)
REPLACED = N_("Replaces readings of {files}.")
READ_OTHERWISE = N_(
    "The same file was imported before as {start} to {end}. If that was wrong, use `quietheat exclude`."
)
