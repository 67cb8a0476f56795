namespace EmFunctional;

/// <summary>A stopping rule during one run. It is shown each state in turn, and says why to end, or null.</summary>
internal delegate Status? Judge(IState state);
