# A song's own tempo: MUSIC.BpmBinary in a PDJE root database.
@0xb95e0d47a6c83f25;

struct Grid {
  rows @0 :List(Row);

  struct Row {
    bpm @0 :Text;
    # A position is beat + subBeat / separate, counted from the song's first beat.
    beat @1 :Int64;
    subBeat @2 :Int64;
    separate @3 :Int64;
  }
}
