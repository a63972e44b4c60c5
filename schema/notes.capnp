# The chart of a track: TRACK.NoteBinary in a PDJE root database.
@0xe84b6f2a9c1d7353;

struct Notes {
  rows @0 :List(Row);

  struct Row {
    noteType @0 :Text;
    noteDetail @1 :UInt16;
    first @2 :Text;
    second @3 :Text;
    third @4 :Text;
    # A position is beat + subBeat / separate. An end of all zeros makes the note a point.
    beat @5 :Int64;
    subBeat @6 :Int64;
    separate @7 :Int64;
    endBeat @8 :Int64;
    endSubBeat @9 :Int64;
    endSeparate @10 :Int64;
    railId @11 :UInt64;
  }
}
