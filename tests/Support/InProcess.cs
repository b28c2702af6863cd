using System.Collections.Concurrent;
using PoroHpc.Interop;
using PoroHpc.Runs;

namespace PoroHpc.Tests.Support;

/// <summary>PETSc inside the test process, on the one thread that may use it.</summary>
internal static class InProcess
{
    private static readonly BlockingCollection<Action<Host>> s_work = Serve();

    /// <summary>Runs work, and checks that it leaves no PETSc object behind.</summary>
    public static T With<T>(Func<Host, T> work)
    {
        var result = new TaskCompletionSource<T>();
        s_work.Add(host =>
        {
            try
            {
                int before = NativeObject.LiveCount;
                T value = work(host);
                result.SetResult(
                    NativeObject.LiveCount == before
                        ? value
                        : throw new InvalidOperationException("a PETSc object is still alive")
                );
            }
            catch (Exception error)
            {
                result.SetException(error);
            }
        });
        return result.Task.GetAwaiter().GetResult();
    }

    /// <summary>The same for a test that needs only the communicator. Its assertions count as its own.</summary>
    public static void On(Action<Communicator> test)
    {
        var context = ExecutionContext.Capture()!;
        With(host =>
        {
            ExecutionContext.Run(context, _ => test(host.World), state: null);
            return 0;
        });
    }

    private static BlockingCollection<Action<Host>> Serve()
    {
        _ = CleanEnvironment;
        BlockingCollection<Action<Host>> work = [];
        new Thread(() =>
        {
            var host = new Host(Session.Start().World, new StopRequest(), _ => { });
            foreach (Action<Host> item in work.GetConsumingEnumerable())
            {
                item(host);
            }
        })
        {
            IsBackground = true,
        }.Start();
        return work;
    }
}
