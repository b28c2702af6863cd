namespace PoroHpc.Tests.Behaviour;

internal sealed class RefusalTests : Sandbox
{
    [TestCase(
        "materials.0.poissonRatio=0.5",
        "terzaghi.json: materials[0].poissonRatio is 0.5; it must lie between -1 and 0.5"
    )]
    [TestCase("materials.0.viscocity=1", "\"materials[0].viscocity\" is not a known key; did you mean viscosity?")]
    [TestCase("materials.0.lambda=1", "it must have one pair")]
    [TestCase("materials.0.biotModulus=1", "both biotModulus and storage")]
    [TestCase("materials.0.viscosity=null", "materials[0].viscosity is missing")]
    [TestCase("materials.0.viscosity=1+t", "must not depend on t")]
    [TestCase("materials.0.permeability=[[1,2],[2,1]]", "positive definite")]
    [TestCase("materials.0.permeability=[[1,0.1],[0.2,1]]", "symmetric")]
    [TestCase(
        "materials.0.permeabilityLaw={'type':'exponential','exponent':1,'porosity':0.3}",
        "not a key of the exponential law"
    )]
    [TestCase("materials.0.permeabilityLaw={'type':'formula','factor':'y - 5'}", "permeabilityLaw.factor gives")]
    [TestCase("materials.0.where=y<5", "has no material")]
    [TestCase("materials.0.region=clay", "no such region")]
    [TestCase("gravity=[0,-9.81]", "materials[0].density is missing")]
    [TestCase("boundaries.1.on=bottom", "it has all, xmin (1), xmax (2), ymin (3), ymax (4)")]
    [TestCase("boundaries.2.where=x>7", "boundaries[2] selects no facet")]
    [TestCase("boundaries.2.traction=[0,0,1]", "a list of 2 values")]
    [TestCase("boundaries.0.displacement={'y':0}", "nothing stops translation along x")]
    [TestCase(
        "boundaries=[{'on':'ymin','displacement':{'x':0}},{'on':'xmin','displacement':{'y':0}}]",
        "nothing stops rotation about z"
    )]
    [TestCase("boundaries.1={'on':'ymin','plate':{'axis':'y','force':1}}", "nothing stops translation along y")]
    [TestCase("boundaries=[{'on':'all','displacement':[0,0]}]", "pressure in the body is undetermined")]
    [TestCase(
        "output.probes.0.at=[0.5,-0.01]",
        "output.probes[0] (\"base\") is at (0.5, -0.01), which is outside the mesh"
    )]
    [TestCase("wells=[{'from':[0.5,5],'to':[0.5,15],'rate':1}]", "50% of that is outside")]
    [TestCase("source=sqrt(y - 5)", "source gives NaN at (")]
    [TestCase("initial.pressure=1/x", "initial.pressure gives Infinity at (0, 0)")]
    [TestCase("definitions={'a':'b','b':'a'}", "cycle: a -> b -> a")]
    [TestCase("definitions={'t':1}", "already has a meaning")]
    [TestCase("definitions.load={'table':[[1,0],[0,1]]}", "times must ascend")]
    [TestCase("definitions.load={'table':[['01/15/2024',0],['02/15/2024',1]]}", "write dates as 2024-12-31")]
    [TestCase("definitions.load={'table':[['2024-1-5',0],['2024-1-4',1]]}", "write dates as 2024-12-31")]
    [TestCase("definitions.load={'table':[[0,0],['1/15/24',0],['2/15/24',1]]}", "write dates as 2024-12-31")]
    [TestCase("definitions.load={'table':[[0,0],['2024/01/15',1]]}", "write dates as 2024-12-31")]
    [TestCase("definitions.load={'table':[[0,0],['2024-02-30',1]]}", "write dates as 2024-12-31")]
    [TestCase("definitions.load={'table':[['01/2024',0],['02/2024',1]]}", "write dates as 2024-12-31")]
    [TestCase("definitions.load={'table':[['1890/1/1',0],['1891/1/1',1]]}", "write dates as 2024-12-31")]
    [TestCase("definitions.load={'table':[['1/1/1891',0],['1/1/1890',1]]}", "write dates as 2024-12-31")]
    [TestCase("definitions.load={'table':[['2400-1-1',0],['2500-1-1',1]]}", "write dates as 2024-12-31")]
    [TestCase("definitions.load={'table':[['98-01-15',0],['99-01-15',1]]}", "write dates as 2024-12-31")]
    [TestCase("definitions.load={'table':[['2/2000','1000/10/10'],['1/2000','3000/10/10']]}", "times must ascend")]
    [TestCase("definitions.load={'table':[['2000/10/24',0],[0,1]]}", "times must ascend")]
    [TestCase("material.0.permeabilityLaw=null", "did you mean materials?")]
    [TestCase("materials.0.permeabiltyLaw.type=null", "did you mean permeabilityLaw?")]
    [TestCase("definitions.load={'table':[['11/24/60',0],['10/24/60',1]]}", "times must ascend")]
    [TestCase("materials.0.permeabilityLaw={'type':'formula','factor':'p - 5'}", "where the pressure is 0")]
    [TestCase("exact={'displacement':[0,0],'pressure':'sqrt(x - 2)'}", "exact.pressure gives NaN")]
    [TestCase("time={'steady':true,'maxIterations':0}", "time.maxIterations is 0")]
    [TestCase("time.scheme=semi-explicit", "storage is 0")]
    [TestCase("time.scheme=explicit", "one of auto, semi-explicit")]
    [TestCase("time={'end':1,'steps':1,'scheme':'stabilized','order':2}", "time.order is 2")]
    [TestCase("time.steps=2.5", "time.steps is 2.5; it must be a whole number")]
    [TestCase("time.steps=1e9", "to 10000000")]
    [TestCase("time.tolerance=0.1", "both steps and tolerance")]
    [TestCase("mesh={'file':'none.msh'}", "none.msh: no such file")]
    [TestCase("mesh.refine=12", "mesh.refine 12")]
    [TestCase("materials.5.viscosity=1", "from 0 to 1")]
    public void BadInputIsNamedAndLeavesNothingBehind(string setting, string message)
    {
        Execute([Executable, "check", Example("terzaghi"), .. Set(setting)]).Failed(2, message);
        Assert.That(Directory.GetFileSystemEntries(Folder), Is.Empty);
    }

    [Test]
    public void AProblemTooLargeForTheIndicesSaysSo() =>
        Try(Example("cube"), 2, "mesh.box.cells=[1000,1000,1000]").Failed(2, "mesh.box.cells", "32-bit indices");

    [Test]
    public void CheckFindsAnUndrainedPressureWithoutALevel([Values("check", "run")] string verb)
    {
        string model = Case(
            """
            { 'networks': ['a', 'b'], 'mesh': { 'box': { 'size': [1, 1], 'cells': [4, 4] } },
              'materials': [{ 'youngsModulus': 1e7, 'poissonRatio': 0.3, 'viscosity': 1e-3,
                'networks': { 'a': { 'biotCoefficient': 0.5, 'storage': 0, 'permeability': 1e-13 },
                  'b': { 'biotCoefficient': 0.5, 'storage': 1e-9, 'permeability': 1e-13 } },
                'transfer': [{ 'between': ['a', 'b'], 'coefficient': 1e-9 }] }],
              'boundaries': [{ 'on': 'all', 'displacement': [0, '-1e-3*y'] }], 'time': { 'end': 1000, 'steps': 2 } }
            """
        );
        Execute([.. Launch(2), verb, model]).Failed(2, "undetermined");
    }

    [Test]
    public void RemovingAKeyThatIsNotThereChangesNothing()
    {
        string[] weight = ["gravity=[0,-10]", "materials.0.density=2000", "materials.0.fluidDensity=1000"];
        Run(Fault("column"), [.. weight, "initial.effectiveStress.zz=null", "materials.0.leak.pressure=null"])
            .Matches(Run(Fault("column"), weight), 1e-12);
    }

    [Test]
    public void APieceThatNothingHoldsIsFound()
    {
        string mesh = Gmsh(
            "SetFactory(\"OpenCASCADE\"); Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {2, 0, 0, 1, 1};",
            "two"
        );
        Try(Example("sharpness"), 3, $"mesh={{'file':'{mesh}'}}", "boundaries.0.where=x < 1.5")
            .Failed(2, "the separate piece of the mesh between (2, 0) and (3, 1) can move freely");
    }

    [TestCase("{ \"mesh\": {\n oops } }", "line 2")]
    [TestCase("[1]", "must be a JSON object")]
    [TestCase("{ \"time\": 1, \"Time\": 2 }", "given twice")]
    [TestCase("{ \"time\": 1, \"time\": 2 }", "time")]
    [TestCase("", "not valid JSON")]
    public void ABrokenFileIsNamed(string text, string message) =>
        Try(Write("broken.json", text), 2).Failed(2, "broken.json", message);

    [TestCase("frobnicate", "not a command")]
    [TestCase("run", "a case file is needed")]
    [TestCase("run a.json b.json", "unexpected argument")]
    [TestCase("run a.json --ouput x", "did you mean --output?")]
    [TestCase("run a.json --wall-limit soon", "1h30m")]
    [TestCase("run a.json --output", "--output")]
    [TestCase("study a.json", "a study is convergence, sweep, scaling or solvers")]
    [TestCase("study sweep a.json", "--key is required")]
    [TestCase("study convergence a.json --in everything", "--in")]
    [TestCase("new x --from nothing", "not an example")]
    public void ABadCommandLineIsBadInput(string words, string message) =>
        Execute([Executable, .. words.Split(' ')]).Failed(2, message);

    [TestCase("--help", "study scaling")]
    [TestCase("run --help", "--wall-limit")]
    [TestCase("study sweep --help", "--range")]
    [TestCase("help study sweep", "--range")]
    [TestCase("study --help", "study sweep dam.json --key")]
    [TestCase("--version", "-bit indices")]
    public void HelpHelps(string words, string part) =>
        Assert.That(Execute([Executable, .. words.Split(' ')]).Succeeded().Output, Does.Contain(part));

    [Test]
    public void HintsNameTheCommandAsItWasTyped()
    {
        File.CreateSymbolicLink(At("run.sh"), Path.Combine(Repository, "run.sh"));
        File.CreateSymbolicLink(At("solver"), Executable);
        Outcome Type(string line) => Execute("bash", "-c", line);
        Assert.That(Type("./run.sh new 'my dam'").Output, Does.EndWith("next: ./run.sh run 'my dam.json'\n"));
        Assert.That(Type("./run.sh --help").Output, Does.Contain("./run.sh -n 4 run"));
        Assert.That(Type("PATH=$PWD solver --help").Output, Does.Contain("mpiexec -n 4 solver run"));
        Type("./solver run").Failed(2, "; ./solver new NAME");
    }

    [Test]
    public void KeysAndWordsIgnoreCaseButNamesDoNot()
    {
        Outcome run = Run(
            Example("sharpness"),
            "TIME.Scheme=Semi-Explicit",
            "definitions={'M':2,'m':0.5,'T':1}",
            "Materials.0.BiotModulus=M*m*T"
        );
        run.Matches(Run(Example("sharpness")), 1e-12);
    }

    [Test]
    public void CheckReportsGroupsUnknownsCouplingAndScheme() =>
        Assert.That(
            Execute([.. Launch(2), "check", Example("sharpness"), "--set", "time.scheme=auto"]).Succeeded().Output,
            Does.Contain("1635 unknowns")
                .And.Match(@"xmin \(1\) +boundary +16 +1\n")
                .And.Contain("the coupling is 0.3")
                .And.Contain("alpha^2 M/mu is 1")
                .And.Contain("scheme: semi-explicit")
        );
}
