namespace PoroHpc.Common;

/// <summary>Disposes what it owns in reverse order of adoption, which is the same on every rank.</summary>
internal sealed class Owner : IDisposable
{
    private readonly Stack<IDisposable> _items = new();

    public int Count => _items.Count;

    public T Own<T>(T item)
        where T : IDisposable
    {
        _items.Push(item);
        return item;
    }

    /// <summary>Disposes all but the oldest items.</summary>
    public void KeepOnly(int count)
    {
        while (_items.Count > count)
        {
            _items.Pop().Dispose();
        }
    }

    public void Dispose() => KeepOnly(0);
}
