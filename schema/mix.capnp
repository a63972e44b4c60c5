# The mix of a track: TRACK.MixBinary in a PDJE root database.
@0xd3a1c5b0e7f24911;

struct Mix {
  rows @0 :List(Row);

  struct Row {
    type @0 :Type;
    details @1 :Detail;
    id @2 :Int32;
    first @3 :Text;
    second @4 :Text;
    third @5 :Text;
    # A position is beat + subBeat / separate. An end of all zeros makes the row a point.
    beat @6 :Int64;
    subBeat @7 :Int64;
    separate @8 :Int64;
    endBeat @9 :Int64;
    endSubBeat @10 :Int64;
    endSeparate @11 :Int64;
  }

  enum Type {
    filter @0;
    eq @1;
    distortion @2;
    control @3;
    volume @4;
    load @5;
    unload @6;
    bpmControl @7;
    echo @8;
    oscFilter @9;
    flanger @10;
    phaser @11;
    trance @12;
    panner @13;
    battleDj @14;
    roll @15;
    compressor @16;
    robot @17;
  }

  enum Detail {
    high @0;
    mid @1;
    low @2;
    pause @3;
    cue @4;
    trim @5;
    fader @6;
    timeStretch @7;
    spin @8;
    pitch @9;
    reverse @10;
    scratch @11;
    reserved @12;
  }
}
