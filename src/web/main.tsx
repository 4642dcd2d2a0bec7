import { render } from 'preact';
import { App } from './frame/app.js';
import './styles/base.css';
import './styles/frame.css';
import './styles/parts.css';
import './styles/pages.css';
import './styles/alerts.css';
import './styles/overview.css';
import './styles/first-screen.css';
import './styles/dialog.css';
import './styles/activity.css';

render(<App />, document.body);
